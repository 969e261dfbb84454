// .npy files: what is written, what is read, and what is refused.
#include <kinrom/io/npy.hpp>

#include <Eigen/Core>
#include <complex>
#include <cstdint>
#if __has_include(<xtensor/views/xview.hpp>)
#include <xtensor/views/xview.hpp>
#else
#include <xtensor/xview.hpp>
#endif

#include "support.hpp"

namespace io_test {
namespace {

using kinrom::read_npy;
using kinrom::write_npy;

std::string npy_bytes(const std::string& dictionary, const std::string& data) {
  return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(dictionary.size() % 256) +
         static_cast<char>(dictionary.size() / 256) + dictionary + data;
}

std::string npy_dictionary(const std::string& type, const std::string& shape) {
  return "{'descr': " + type + ", 'fortran_order': False, 'shape': " + shape + ", }\n";
}

TEST_CASE("write_npy gives the same file for the same values, however they are held") {
  const Scratch scratch;
  const auto file_of = [&](const auto& array) {
    write_npy(array, scratch / "a.npy");
    return contents(scratch / "a.npy");
  };
  const xt::xtensor<double, 2> plain = {{1, 2, 3}, {4, 5, 6}};
  const Eigen::MatrixXd eigen{{1, 2, 3}, {4, 5, 6}};
  const std::string matrix = file_of(plain);
  CHECK(read_npy<2>(scratch / "a.npy") == plain);
  CHECK(file_of(xt::xtensor<double, 2, xt::layout_type::column_major>(plain)) == matrix);
  CHECK(file_of(2.0 * plain - plain) == matrix);
  CHECK(file_of(eigen) == matrix);
  CHECK(file_of(Eigen::Matrix2d::Identity() * eigen) == matrix);
  const std::string column = file_of(std::vector<double>{2, 5});
  CHECK(file_of(xt::view(plain, xt::all(), 1)) == column);
  CHECK(file_of(eigen.col(1)) == column);
  CHECK(file_of(Eigen::RowVector2d(2, 5)) == column);
  file_of(Eigen::MatrixXd(3, 0));
  CHECK(read_npy<2>(scratch / "a.npy").shape() == std::array<std::size_t, 2>{3, 0});
}

TEST_CASE("a long .npy file is the same in any locale, and outlasts a full disk") {
  const Scratch scratch;
  const auto path = scratch / "a.npy";
  const Eigen::VectorXd values = Eigen::VectorXd::LinSpaced(100'000, 0, 1);
  write_npy(values, path);
  const std::string plain = contents(path);
  with_comma_locale([&] {
    write_npy(values, path);
    const auto read = read_npy<1>(path);
    CHECK(std::equal(read.begin(), read.end(), values.begin(), values.end()));
  });
  CHECK(fails_on_full_disk(plain.size() - 1, [&] { write_npy(-values, path); }));
  CHECK((contents(path) == plain));
}

TEST_CASE("read_npy takes headers of any length, with their keys in any order") {
  const Scratch scratch;
  for (std::size_t length = 60; length < 600; ++length) {
    std::string dictionary = R"({"shape":(2L,),'fortran_order':True,'descr':'>i2'})";
    dictionary.resize(length, ' ');
    put(scratch / "a.npy", npy_bytes(dictionary, "\xff\xfe\1\1"));
    CHECK(read_npy<1>(scratch / "a.npy") == xt::xtensor<double, 1>{-2, 257});
  }
  put(scratch / "a.npy", npy_bytes(npy_dictionary("'<f2'", "(3,)"), {"\1\0\0\xc1\0\x7c", 6}));
  CHECK(read_npy<1>(scratch / "a.npy") == xt::xtensor<double, 1>{0x1p-24, -2.5, HUGE_VAL});
}

TEST_CASE("read_npy refuses what it cannot read in full") {
  const Scratch scratch;
  const auto path = scratch / "a.npy";
  check_file_error(path, "cannot open", [&] { read_npy<2>(path); });
  const auto refused = [&](const std::string& bytes, const std::string& cause) {
    put(path, bytes);
    check_file_error(path, cause, [&] { read_npy<2>(path); });
  };
  const auto file = [](const std::string& type, const std::string& shape) {
    return npy_bytes(npy_dictionary(type, shape), std::string(48, '\0'));
  };
  const std::string whole = file("'<f8'", "(2, 3)");
  for (std::size_t size = 0; size < whole.size(); ++size)
    refused(whole.substr(0, size), "truncated");
  refused(whole + 'x', "too long");
  refused("1, 2, 3, 4, 5\n", "not a .npy file");
  refused(std::string(whole).replace(6, 1, "\4"), "version 4.0");
  refused(file("'<f8'", "(6,)"), "rank 1, but rank 2");
  refused(file("'<f8'", "(1000000, 1000000)"), "truncated");
  refused(file("'<f8'", "(4294967296, 4294967296)"), "too large");
  refused(file("'<f8'", "(0, 18446744073709551615)"), "too large");
  refused(file("'<f8'", "(-1, 6)"), "negative");
  refused(file("'<c8'", "(2, 3)"), "'<c8'");
  refused(file("[('a', '<f8')]", "(2, 3)"), "records");
  refused(npy_bytes("{'descr': '<f8', 'shape': (0, 0)}", ""), "no key 'fortran_order'");
}

#ifdef KINROM_TEST_PYTHON
TEST_CASE("read_npy reads every form that NumPy writes") {
  const Scratch scratch;
  REQUIRE(python("write_npy", scratch / ""));
  CHECK(scratch.files() == 11 * 2 * 2 * 3);
  auto expected = xt::xtensor<double, 3>::from_shape({2, 3, 4});
  std::iota(expected.begin(), expected.end(), 0.0);
  for (const auto& file : fs::directory_iterator(scratch / "")) {
    INFO(file.path().string());
    CHECK(read_npy<3>(file.path()) == expected);
  }
}

TEST_CASE("NumPy reads what write_npy writes") {
  const Scratch scratch;
  write_npy(Eigen::MatrixXd{{1, 2, 3}, {4, 5, 6}}, scratch / "matrix.npy");
  write_npy(std::vector<std::int64_t>{-1, (1LL << 53) + 1}, scratch / "integers.npy");
  write_npy(std::vector<std::complex<double>>{{1, 2}}, scratch / "complex.npy");
  xt::xtensor<double, 0> scalar;
  scalar() = 2.5;
  write_npy(scalar, scratch / "scalar.npy");
  CHECK(read_npy<0>(scratch / "scalar.npy")() == 2.5);
  CHECK(python("read_npy", scratch / ""));
}
#endif

}  // namespace
}  // namespace io_test
