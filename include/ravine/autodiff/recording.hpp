#pragma once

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
  EIGEN_ALWAYS_INLINE explicit Recording(const Vector<T, Dim>& x) {
    const Index n = x.size();
    const Id first = Tape<T>::add_variables(n);
    input_ = local_spares().borrow(n);  // the last step that can throw
    Active<T>* const input = input_->x.data();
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

  ~Recording() { input_->in_use = false; }

  [[nodiscard]] const ActiveVector<T, Dim>& input() const { return input_->x; }
  [[nodiscard]] const Frame<T>& frame() const { return frame_; }

  void write_gradient(const Active<T>& output, Vector<T, Dim>& g) const {
    g.resize(input_->x.size());
    if (frame_.mark.variables > 1) {
      Sweep<T, true>(frame_.tape, frame_.mark).run(output.id(), output.slope(), g.data(), g.size());
    } else {
      Sweep<T, false>(frame_.tape, frame_.mark)
          .run(output.id(), output.slope(), g.data(), g.size());
    }
  }

 private:
  struct Input {
    Input(Index n, Input* older) : next(older) { x.resize(n); }

    ActiveVector<T, Dim> x;
    Input* next;
    bool in_use = false;
  };

  /// The latest inputs, so that functions of several sizes can take turns without allocating. It
  /// owns them by plain pointers, since a std::unique_ptr is sixty functions to compile.
  class Spares {
   public:
    Spares() = default;
    Spares(const Spares&) = delete;
    Spares& operator=(const Spares&) = delete;
    ~Spares() {
      while (first_ != nullptr) delete unlink(first_);
    }

    EIGEN_ALWAYS_INLINE Input* borrow(Index n) {
      Input* input = first_;
      while (input != nullptr && (input->x.size() != n || input->in_use)) input = input->next;
      if (input == nullptr) [[unlikely]]
        input = make(n);
      input->in_use = true;
      return input;
    }

   private:
    static Input* unlink(Input*& link) { return std::exchange(link, link->next); }

    /// Drops the oldest spares, so that there are eight with the new one.
    RAVINE_DETAIL_TAPE_RARE Input* make(Index n) {
      int spares = 1;
      for (Input** link = &first_; *link != nullptr;) {
        if (!(*link)->in_use && ++spares > 8) {
          delete unlink(*link);
        } else {
          link = &(*link)->next;
        }
      }
      return first_ = new Input(n, first_);
    }

    Input* first_ = nullptr;
  };

  static Spares& local_spares() {
    thread_local Spares spares;
    return spares;
  }

  Frame<T> frame_;
  Input* input_ = nullptr;
};

}  // namespace ravine::detail::autodiff
