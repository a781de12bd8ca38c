#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ravine/autodiff/product_record.hpp>
#include <ravine/core/types.hpp>
#include <stdexcept>
#include <vector>

namespace ravine::detail::autodiff {

/// One partial derivative. A variable's own edges all precede those that use it.
template <Real T>
struct Edge {
  Id result;
  Id operand;
  T partial;
};

/// A product in which zero beats infinity and NaN. It keeps an unused partial derivative out of the
/// gradient, and gives a norm the subgradient zero at zero.
template <Real T>
T strong_product(T a, T b) {
  const T product = a * b;
  if (std::isnan(product) && (a == 0 || b == 0)) [[unlikely]]
    return 0;
  return product;
}

/// One thread's record of operations. It is a stack: a nested call records above its caller, whose
/// variables are constants to it. The memory is kept for the next call.
template <Real T>
class Tape {
 public:
  /// Where a call's part of the tape begins.
  struct Mark {
    std::size_t variables;
    std::size_t edges;
    std::size_t products;
    std::size_t numbers;
  };

  static Tape& local() {
    thread_local Tape tape;
    return tape;
  }

  EIGEN_ALWAYS_INLINE static Id add_variable() { return static_cast<Id>(head.variables++); }

  /// Returns the first of their consecutive ids.
  static Id add_variables(Index count) {
    const std::size_t first = head.variables;
    require_room(first + static_cast<std::size_t>(count));
    head.variables += static_cast<std::size_t>(count);
    return static_cast<Id>(first);
  }

  /// Returns the place for so many edges, which the caller fills before it records anything else.
  EIGEN_ALWAYS_INLINE static Edge<T>* add_edges(Index count) {
    if (head.end - head.next < count) [[unlikely]]
      grow(count);
    Edge<T>* const first = head.next;
    head.next = first + count;
    return first;
  }

  /// Without a branch, since the terms of a sum of hinges are constant at random.
  EIGEN_ALWAYS_INLINE static void add_edge_unless_constant(const Edge<T>& edge) {
    Edge<T>* const place = add_edges(1);
    *place = edge;
    head.next = place + (edge.operand != 0 ? 1 : 0);
  }

  /// Returns the offset of so many places in `numbers()`.
  std::size_t add_numbers(Index count) {
    require_open();
    const std::size_t first = used_numbers_;
    const std::size_t used = first + static_cast<std::size_t>(count);
    if (numbers_.size() < used) numbers_.resize(used);
    used_numbers_ = used;
    return first;
  }

  void add_product(ProductRecord<T> product) {
    product.position = top().edges;
    products_.push_back(product);
    pull_back_ = [](const ProductRecord<T>& record, const T* numbers, T* adjoints) {
      return record.pull_back(numbers, adjoints);
    };
  }

  Mark open() {
    if (depth_++ == 0) head = {edges_.data(), edges_.data() + edges_.size(), 1};
    return top();
  }

  void close(const Mark& mark) noexcept {
    products_.erase(products_.begin() + static_cast<Index>(mark.products), products_.end());
    used_numbers_ = mark.numbers;
    head.next = edges_.data() + mark.edges;
    head.variables = mark.variables;
    if (--depth_ == 0) head = {};
  }

  [[nodiscard]] Mark top() const {
    return {head.variables, static_cast<std::size_t>(head.next - edges_.data()), products_.size(),
            used_numbers_};
  }

  [[nodiscard]] const Edge<T>* edges() const { return edges_.data(); }
  [[nodiscard]] const ProductRecord<T>& product(std::size_t k) const { return products_[k]; }
  T* numbers() { return numbers_.data(); }

  /// The reverse step of the k-th product. False if nothing depends on it.
  bool pull_back(std::size_t k, T* adjoints) const {
    return pull_back_(products_[k], numbers_.data(), adjoints);
  }

  /// One adjoint for each variable, zero from the mark on, and a spare one after them.
  T* clear_adjoints(const Mark& mark) {
    if (adjoints_.size() <= head.variables) adjoints_.resize(head.variables + 1);
    std::fill(adjoints_.data() + mark.variables, adjoints_.data() + head.variables, T{0});
    return adjoints_.data();
  }

  /// The reverse sweep. Returns the derivatives of `seed * output`, indexed by id.
  const T* sweep(const Mark& mark, Id output, T seed) {
    T* const adjoints = clear_adjoints(mark);
    // An id that was kept from another call or thread must not reach past the end.
    const auto spare = static_cast<Id>(head.variables);
    adjoints[std::min(output, spare)] = seed;
    const Edge<T>* edge = head.next;
    const auto sweep_to = [&](std::size_t position) {
      for (const Edge<T>* const stop = edges_.data() + position; edge != stop;) {
        --edge;
        adjoints[std::min(edge->operand, spare)] +=
            strong_product(edge->partial, adjoints[edge->result]);
      }
    };
    for (std::size_t k = products_.size(); k-- > mark.products;) {
      sweep_to(products_[k].position);
      pull_back(k, adjoints);
    }
    sweep_to(mark.edges);
    return adjoints;
  }

 private:
  /// What each operation touches. It is apart from the rest because a thread-local object with a
  /// destructor is checked for initialisation at every use. Between calls it has no room.
  struct Head {
    Edge<T>* next;
    Edge<T>* end;
    std::size_t variables;
  };
  static constinit inline thread_local Head head{};

  static void require_room(std::size_t count) {
    if (count >= std::size_t{1} << 31U) {
      throw std::length_error("a differentiated function may record at most 2^31 operations");
    }
  }

  void require_open() const {
    if (depth_ == 0) {
      throw std::logic_error(
          "a differentiated function's numbers may be used only during its call and on its thread");
    }
  }

  EIGEN_DONT_INLINE static void grow(Index count) {
    Tape& tape = local();
    tape.require_open();
    const std::size_t used = tape.top().edges;
    const std::size_t needed = used + static_cast<std::size_t>(count);
    require_room(needed);
    tape.edges_.resize(needed + needed / 2 + 64);
    head.next = tape.edges_.data() + used;
    head.end = tape.edges_.data() + tape.edges_.size();
  }

  std::vector<Edge<T>> edges_;
  std::vector<ProductRecord<T>> products_;
  std::vector<T> numbers_;
  std::vector<T> adjoints_;
  std::size_t used_numbers_ = 0;
  int depth_ = 0;
  /// Set by the first product, so that a function without one does not compile Eigen's.
  bool (*pull_back_)(const ProductRecord<T>&, const T*, T*) = nullptr;
};

}  // namespace ravine::detail::autodiff
