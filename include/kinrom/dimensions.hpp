// What a solver needs for two or three velocity axes, and with them more space axes and Maxwell's
// equations. Add it to fom.hpp; rom.hpp and kinrom.hpp have it.
#pragma once

#include <kinrom/basis/product.hpp>
#include <kinrom/dynamics/product_kernels.hpp>
#include <kinrom/fom.hpp>
