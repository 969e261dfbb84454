// Catches the library's warnings, for a test to look at.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <kinrom/warnings.hpp>

namespace kinrom::test {

/// Collects the warnings while it lives.
struct Warnings : std::vector<std::string> {
  Warnings() {
    set_warning_handler([this](std::string_view message) { emplace_back(message); });
  }
  ~Warnings() { set_warning_handler({}); }
  Warnings(const Warnings&) = delete;
  Warnings& operator=(const Warnings&) = delete;
};

}  // namespace kinrom::test
