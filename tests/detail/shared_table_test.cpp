// Tables are made once for a key, and outlive their place in the store.
#include <kinrom/detail/shared_table.hpp>

#include <doctest/doctest.h>

namespace kinrom::test {
namespace {

TEST_CASE("shared_table makes a table once, and keeps only the recent ones") {
  int made = 0;
  const auto square = [&](int n) {
    return detail::shared_table(n, [&] {
      ++made;
      return n * n;
    });
  };
  const auto nine = square(3);
  CHECK(*square(4) == 16);
  CHECK(square(3) == nine);
  CHECK(made == 2);
  for (int n = 5; n < 50; ++n) CHECK(*square(n) == n * n);
  CHECK(*nine == 9);
  CHECK(square(3) != nine);
}

}  // namespace
}  // namespace kinrom::test
