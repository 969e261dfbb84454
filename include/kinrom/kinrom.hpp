// All of kinrom that needs only Eigen and xtensor, but for files.
#pragma once

#include <kinrom/diagnostics/model_error.hpp>
#include <kinrom/fom.hpp>
#include <kinrom/pod/streaming_pod.hpp>
#include <kinrom/rom.hpp>
#include <kinrom/study/atlas.hpp>
#include <kinrom/study/convergence.hpp>
#include <kinrom/study/greedy.hpp>
#include <kinrom/study/simulate.hpp>
#include <kinrom/study/study.hpp>
#include <kinrom/study/sweep.hpp>
#include <kinrom/study/train.hpp>
#include <kinrom/training/trainer.hpp>
