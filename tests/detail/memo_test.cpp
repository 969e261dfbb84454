// A table that is made once for all who share its owner.
#include <future>
#include <stdexcept>

#include <kinrom/detail/memo.hpp>

#include <doctest/doctest.h>

namespace kinrom::test {
namespace {

TEST_CASE("a Memo makes its table once, for any thread, and a copy makes its own") {
  int made = 0;
  const auto make = [&] { return ++made; };
  const detail::Memo memo;
  CHECK_THROWS_AS(memo.get([]() -> int { throw std::range_error("no"); }), std::range_error);
  auto other = std::async(std::launch::async, [&] { return memo.get(make); });
  const auto table = memo.get(make);
  CHECK(other.get() == table);
  CHECK(*table == 1);

  detail::Memo copy = memo;
  CHECK(*copy.get(make) == 2);
  copy = memo;
  CHECK(*copy.get(make) == 3);
  CHECK(*memo.get(make) == 1);
}

}  // namespace
}  // namespace kinrom::test
