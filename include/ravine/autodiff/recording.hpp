#pragma once

#include <array>
#include <memory>
#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/eigen_scalar.hpp>
#include <ravine/autodiff/sweep.hpp>
#include <ravine/autodiff/tape.hpp>
#include <ravine/core/look_ahead.hpp>
#include <ravine/core/types.hpp>
#include <utility>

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
  EIGEN_ALWAYS_INLINE explicit Recording(const Vector<T, Dim>& x) : input_(borrow(x.size())) {
    const Index n = x.size();
    const Id first = Tape<T>::add_variables(n);
    Active<T>* const input = input_->data();
    const T* const values = x.data();
    if (n > 0 && input[0].id() != first) {
      for (Index i = 0; i < n; ++i) input[i] = Active<T>::on_tape(0, first + static_cast<Id>(i));
    }
    // Backwards, so that the start of a long x is still in cache when the function reads it.
    RAVINE_DETAIL_TAPE_UNROLL
    for (Index i = n - 1; i >= 0; --i) {
      look_ahead(input + i, look_back);
      input[i].set_value(values[i]);
    }
  }

  Recording(const Recording&) = delete;
  Recording& operator=(const Recording&) = delete;

  ~Recording() {
    // It goes to the front, and the others move back as far as the first gap.
    for (Input& spare : *spares_) {
      spare.swap(input_);
      if (!input_) break;
    }
  }

  [[nodiscard]] const ActiveVector<T, Dim>& input() const { return *input_; }
  [[nodiscard]] const Frame<T>& frame() const { return frame_; }

  void write_gradient(const Active<T>& output, Vector<T, Dim>& g) const {
    g.resize(input_->size());
    if (frame_.mark.variables > 1) {
      Sweep<T, true>(frame_.tape, frame_.mark).run(output.id(), output.slope(), g.data(), g.size());
    } else {
      Sweep<T, false>(frame_.tape, frame_.mark)
          .run(output.id(), output.slope(), g.data(), g.size());
    }
  }

 private:
  using Input = std::unique_ptr<ActiveVector<T, Dim>>;
  /// The latest inputs, so that functions of several sizes can take turns without allocating.
  using Spares = std::array<Input, 8>;

  static Spares& local_spares() {
    thread_local Spares spares;
    return spares;
  }

  EIGEN_ALWAYS_INLINE Input borrow(Index n) {
    for (Input& spare : *spares_) {
      if (spare && spare->size() == n) return std::move(spare);
    }
    return make_input(n);
  }

  RAVINE_DETAIL_TAPE_RARE static Input make_input(Index n) {
    Input input = std::make_unique<ActiveVector<T, Dim>>();
    input->resize(n);
    return input;
  }

  Frame<T> frame_;
  Spares* spares_ = &local_spares();
  Input input_;
};

}  // namespace ravine::detail::autodiff
