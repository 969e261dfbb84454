// Archives in HDF5 files: round trips, and every way in which a file can be wrong.
#include <kinrom/io/detail/hdf5_read.hpp>
#include <kinrom/io/detail/hdf5_write.hpp>

#include <array>
#include <thread>

#include "hdf5_tools.hpp"
#include "sample_archive.hpp"
#include "support.hpp"

namespace io_test {
namespace {

using kinrom::detail::read_hdf5;

TEST_CASE("the checksum is CRC-32") {
  const std::string_view fox = "The quick brown fox jumps over the lazy dog";
  const auto bytes = std::as_bytes(std::span(fox));
  using kinrom::detail::checksum;
  for (std::size_t cut = 0; cut <= bytes.size(); ++cut) {
    CHECK(checksum(bytes.subspan(cut), checksum(bytes.first(cut))) == 0x414fa339);
  }
}

TEST_CASE("an archive comes back from HDF5, whole or without a subtree") {
  const Scratch scratch;
  const auto path = scratch / "modèle 1.h5";
  write_hdf5(sample_archive(), path, "model");
  CHECK(read_hdf5(path, "model").entries() == sample_archive().entries());
  const auto part = read_hdf5(
      path, "model", {.skip = [](const std::string& name) { return name == "species/0"; }});
  CHECK(part.contains("species/name"));
  CHECK_FALSE(part.contains("species/0"));
#ifdef KINROM_TEST_PYTHON
  CHECK(python("read_archive", path));
#endif
}

TEST_CASE("an HDF5 file depends on neither the locale nor the clock") {
  const Scratch scratch;
  write_hdf5(sample_archive(), scratch / "a.h5", "model");
  ::sleep(1);  // HDF5's time stamps count seconds
  with_comma_locale([&] { write_hdf5(sample_archive(), scratch / "b.h5", "model"); });
  CHECK((contents(scratch / "a.h5") == contents(scratch / "b.h5")));
}

TEST_CASE("a flipped bit in any byte is refused or changes nothing, and any cut is refused") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  write_hdf5(sample_archive(), path, "model");
  const std::string whole = contents(path);
  const kinrom::detail::File file(path, O_RDWR);
  // In a child, since HDF5 1.10 leaks memory on a damaged header and complains of it at exit.
  CHECK(0 == wait_for(start_child([&] {
          for (std::size_t at = 0; at < whole.size(); ++at) {
            auto byte = static_cast<std::byte>(whole[at]);
            const std::byte flipped = byte ^ (std::byte{1} << (at / 3 % 8));
            file.write(at, {&flipped, 1});
            ::alarm(60);
            try {
              if (read_hdf5(path, "model").entries() != sample_archive().entries()) ::_exit(2);
            } catch (const kinrom::FileError& error) {
              if (std::string(error.what()).find("damaged") == std::string::npos) ::_exit(3);
            }
            file.write(at, {&byte, 1});
          }
        })));
  CHECK_NOTHROW(read_hdf5(path, "model"));
  for (std::size_t size = whole.size(); size-- > 0;) {
    file.truncate(size);
    check_file_error(path, "truncated", [&] { read_hdf5(path, "model"); });
  }
}

TEST_CASE("a file that is whole but not what was asked for is refused") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  const auto refused = [&](const char* cause) {
    check_file_error(path, cause, [&] { read_hdf5(path, "model"); });
  };
  refused("cannot open");
  put(path, "some text");
  refused("not a kinrom HDF5 file");
  H5Fclose(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
  refused("not one written by kinrom");
  write_hdf5(sample_archive(), path, "trainer");
  refused("'trainer', but 'model'");

  set_attribute(*open_hdf5(path), "format_version", std::uint64_t{3});
  refused("version 3 is newer");

  Archive growing;
  growing.set_array("a", {1}, {"record"}, {1});
  write_hdf5(growing, path, "model");
  const hsize_t huge = hsize_t{1} << 40U;
  H5Dset_extent(*H5Handle(H5Dopen2(*open_hdf5(path), "a", H5P_DEFAULT)), &huge);
  refused("more than the file holds");
}

TEST_CASE("a failure inside HDF5 reaches neither the caller's handler nor the terminal") {
  const Scratch scratch;
  put(scratch / "a.h5", std::string(2000, 'x'));
  const kinrom::detail::H5Silence restore_afterwards;
  int calls = 0;
  H5Eset_auto2(
      H5E_DEFAULT, [](hid_t, void* count) { return ++*static_cast<int*>(count); }, &calls);
  check_file_error(scratch / "a.h5", "HDF5 reports", [&] { read_hdf5(scratch / "a.h5", "model"); });
  CHECK(calls == 0);
  H5Fopen((scratch / "missing").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  CHECK(calls == 1);
}

TEST_CASE("a disk that fills at any point leaves the old HDF5 file, and nothing open") {
  const Scratch scratch;
  const auto path = scratch / "a.h5";
  Archive many;
  for (int i = 0; i < 200; ++i) {
    many.set_array(std::to_string(i) + "/a", {100}, {"x"}, std::vector<double>(100));
  }
  write_hdf5(many, path, "model");
  const auto size = fs::file_size(path);
  CHECK(size < hdf5_size_bound(many));
  write_hdf5(sample_archive(), path, "model");
  for (rlim_t limit = 0; limit < size; limit += 300 + limit / 4) {
    CHECK(fails_on_full_disk(limit, [&] { write_hdf5(many, path, "model"); }));
  }
  CHECK(read_hdf5(path, "model").entries() == sample_archive().entries());
  CHECK(scratch.files() == 1);
  CHECK(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL) == 0);
}

TEST_CASE("threads may write and read HDF5 files at once") {
  const Scratch scratch;
  std::array<int, 4> matches{};
  std::vector<std::thread> threads;
  threads.reserve(matches.size());
  for (int& count : matches) {
    threads.emplace_back([&scratch, &count] {
      for (std::size_t i = 0; i < 5; ++i) {
        Archive archive;  // each file has its own size, and says which
        archive.set_count("size", 10'000 * i);
        archive.set_array("a", {10'000 * i}, {"x"}, std::vector<double>(10'000 * i));
        write_hdf5(archive, scratch / "a.h5", "model");
        const Archive read = read_hdf5(scratch / "a.h5", "model");
        if (read.array("a", {Archive::any}).values().size() == read.count("size")) ++count;
      }
    });
  }
  for (auto& thread : threads) thread.join();
  CHECK(matches == std::array{5, 5, 5, 5});
}

}  // namespace
}  // namespace io_test
