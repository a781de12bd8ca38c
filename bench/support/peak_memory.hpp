#pragma once

#include <malloc.h>

#include <fstream>
#include <string>

namespace bench {

/// The process's resident memory on Linux, in MB, since construction.
class PeakMemory {
 public:
  PeakMemory() {
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << 5;  // resets the high-water mark
    start_ = field("VmRSS:");
  }

  [[nodiscard]] static double total() { return field("VmHWM:"); }
  [[nodiscard]] double extra() const { return total() - start_; }

 private:
  static double field(const std::string& name) {
    std::ifstream status("/proc/self/status");
    std::string word;
    while (status >> word && word != name) continue;
    double kibibytes = 0;
    status >> kibibytes;
    return kibibytes * 1024 / 1e6;
  }

  double start_ = 0;
};

}  // namespace bench
