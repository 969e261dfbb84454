// All of kinrom that needs only Eigen and xtensor, but for files.
#pragma once

#include <kinrom/diagnostics/model_error.hpp>
#include <kinrom/fom.hpp>
#include <kinrom/parallel/sweep.hpp>
#include <kinrom/parallel/train.hpp>
#include <kinrom/rom.hpp>
#include <kinrom/training/greedy.hpp>
#include <kinrom/training/streaming_pod.hpp>
#include <kinrom/training/trainer.hpp>
