#pragma once

#include <algorithm>
#include <array>
#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/eigen_scalar.hpp>
#include <ravine/autodiff/tape.hpp>
#include <ravine/core/types.hpp>

namespace ravine::detail::autodiff {

template <Real T, int Dim>
using ActiveVector = Eigen::Matrix<Active<T>, Dim, 1>;

/// Holds a part of the thread's tape, and gives it back however the call ends.
template <Real T>
struct Frame {
  Frame() = default;
  Frame(const Frame&) = delete;
  Frame& operator=(const Frame&) = delete;
  ~Frame() { tape.close(mark); }

  Tape<T>& tape = Tape<T>::local();
  typename Tape<T>::Mark mark = tape.open();
};

/// One call of a differentiated function: its frame, whose first variables are x.
template <Real T, int Dim>
class Recording {
 public:
  explicit Recording(const Vector<T, Dim>& x) {
    const Index n = x.size();
    if constexpr (Dim == Eigen::Dynamic) borrow(n);
    const Id first = Tape<T>::add_variables(n);
    Active<T>* const input = input_.data();
    const T* const values = x.data();
    if (n > 0 && input[0].id() == first) {
      for (Index i = 0; i < n; ++i) input[i].set_value(values[i]);
    } else {
      for (Index i = 0; i < n; ++i)
        input[i] = Active<T>::on_tape(values[i], first + static_cast<Id>(i));
    }
  }

  Recording(const Recording&) = delete;
  Recording& operator=(const Recording&) = delete;

  ~Recording() {
    if constexpr (Dim == Eigen::Dynamic) {
      // It goes to the front, and the others move back as far as the first gap.
      for (auto& spare : spares()) {
        if (input_.size() == 0) break;
        spare.swap(input_);
      }
    }
  }

  [[nodiscard]] const ActiveVector<T, Dim>& input() const { return input_; }
  [[nodiscard]] const Frame<T>& frame() const { return frame_; }

  void write_gradient(const Active<T>& output, Vector<T, Dim>& g) const {
    const T* const adjoints = frame_.tape.sweep(frame_.mark, output.id(), output.slope());
    g.resize(input_.size());
    std::copy_n(adjoints + frame_.mark.variables, g.size(), g.data());
  }

 private:
  /// The latest inputs, so that functions of several sizes can take turns without allocating.
  static auto& spares() {
    thread_local std::array<ActiveVector<T, Dim>, 8> vectors;
    return vectors;
  }

  void borrow(Index n) {
    for (auto& spare : spares()) {
      if (spare.size() != n) continue;
      input_.swap(spare);
      return;
    }
    input_.resize(n);
  }

  Frame<T> frame_;
  ActiveVector<T, Dim> input_;
};

}  // namespace ravine::detail::autodiff
