// Succeeds if denormals count as zero under FlushDenormals, as results and operands, and not after.
#include <kinrom/detail/denormals.hpp>
#include <limits>

int main() {
  const volatile double least = std::numeric_limits<double>::min();
  const volatile double half = least / 2;
  volatile double result = 1;
  volatile double from_operand = 1;
  {
    const kinrom::detail::FlushDenormals mode;
    result = least / 2;
    from_operand = half * 4;
  }
  return result == 0 && from_operand == 0 && half * 2 == least ? 0 : 1;
}
