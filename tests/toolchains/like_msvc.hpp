#pragma once

// Put before a file, this shows the library what it would see under MSVC after <windows.h>: no
// __GNUC__, and macros for min and max. The system's headers and Eigen need the truth, so they go
// first.

#include <Eigen/Dense>
#include <Eigen/SparseCore>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <memory>
#include <random>

// NOLINTBEGIN: these are the macros that the library must survive
#undef __GNUC__
#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))
// NOLINTEND
