#pragma once

#include <cmath>
#include <cstddef>
#include <exception>
#include <ravine/autodiff/buffer.hpp>
#include <ravine/autodiff/product_record.hpp>
#include <ravine/core/look_ahead.hpp>
#include <ravine/core/types.hpp>
#include <stdexcept>
#include <utility>

// RARE keeps a call out of a loop's way. UNROLL is for loops of a few instructions, which GCC
// leaves as they are at -O2.
#if defined(__GNUC__)
#define RAVINE_DETAIL_TAPE_RARE [[gnu::cold, gnu::noinline]]
#else
#define RAVINE_DETAIL_TAPE_RARE EIGEN_DONT_INLINE
#endif
#if defined(__GNUC__) && !defined(__clang__)
#define RAVINE_DETAIL_TAPE_UNROLL _Pragma("GCC unroll 2")
#else
#define RAVINE_DETAIL_TAPE_UNROLL
#endif

namespace ravine::detail::autodiff {

/// A variable in which two others meet. Its own id follows from its place on the tape.
template <Real T>
struct Node {
  T by_first;
  Id first;
  Id second;
  T by_second;  // apart from the other, or GCC would pair the two by a slow way through memory
};

/// One partial derivative of one of a block's variables, which are counted from 0.
template <Real T>
struct Edge {
  Id operand;
  Id row;
  T partial;
};

/// Variables with consecutive ids, from a sum or a matrix product. They have any number of edges
/// each, or else a ProductRecord.
struct Block {
  std::size_t first_edge;
  std::size_t last_edge;
  Id first;
  Id rows;
  /// Its ProductRecord, counted from 1, or 0.
  std::size_t product;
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

/// One thread's record of operations, in which operands have smaller ids than their results. It is
/// a stack: a nested call records above its caller, whose variables are constants to it. The memory
/// is kept for the next call.
template <Real T>
class Tape {
 public:
  /// Where a call's part of the tape begins.
  struct Mark {
    std::size_t variables;
    std::size_t nodes;
    std::size_t edges;
    std::size_t blocks;
    std::size_t products;
    std::size_t numbers;
  };

  /// Records a block. Its room is set aside first, since computing an operand may record others.
  class BlockWriter {
   public:
    explicit BlockWriter(Index most_edges) : first_(tape_->add_edges(most_edges)) {}

    /// Without a branch, since a user's branches may make terms constant at random.
    EIGEN_ALWAYS_INLINE void add(Index row, Id operand, T partial) {
      Edge<T>* const edge = tape_->edges_.data() + last_;
      look_ahead(edge);
      *edge = {operand, static_cast<Id>(row), partial};
      last_ += operand != 0 ? 1 : 0;
    }

    /// Returns the first of the block's ids.
    [[nodiscard]] Id finish(Index rows) const { return tape_->add_block(rows, first_, last_, 0); }

   private:
    Tape* tape_ = &local();
    std::size_t first_;
    std::size_t last_ = first_;
  };

  static Tape& local() {
    thread_local Tape tape;
    return tape;
  }

  /// Returns the first of their consecutive ids. Only a call's inputs stand outside a block.
  static Id add_variables(Index count) {
    const std::size_t first = head.variables;
    require_room(first + static_cast<std::size_t>(count));
    head.variables += static_cast<std::size_t>(count);
    return static_cast<Id>(first);
  }

  EIGEN_ALWAYS_INLINE static Id add_node(Id first, T by_first, Id second, T by_second) {
    Node<T>* node = head.next;
    if (node == head.end) [[unlikely]] {
      node = grow();
      if (node == nullptr) throw_failure();
    }
    look_ahead(node);
    *node = {by_first, first, second, by_second};
    head.next = node + 1;
    return static_cast<Id>(head.variables++);
  }

  /// Returns the offset of so many places in `numbers()`.
  std::size_t add_numbers(Index count) { return take(numbers_, used_numbers_, count); }

  /// Returns the first id of the result.
  Id add_product(ProductRecord<T> product) {
    const std::size_t place = take(products_, used_products_, 1);
    product.result = add_block(product.rows * product.cols, 0, 0, place + 1);
    products_.data()[place] = product;
    pull_back_ = [](const ProductRecord<T>& record, const T* numbers, T* adjoints) {
      return record.pull_back(numbers, adjoints);
    };
    return product.result;
  }

  Mark open() {
    if (depth_++ > 0) return top();
    head = {nodes_.data(), nodes_.data() + nodes_.size(), 1};
    return {1, 0, 0, 0, 0, 0};
  }

  void close(const Mark& mark) noexcept {
    used_blocks_ = mark.blocks;
    used_products_ = mark.products;
    used_edges_ = mark.edges;
    used_numbers_ = mark.numbers;
    head = --depth_ == 0 ? Head{} : Head{nodes_.data() + mark.nodes, head.end, mark.variables};
  }

  [[nodiscard]] Mark top() const {
    const auto nodes = static_cast<std::size_t>(head.next - nodes_.data());
    return {head.variables, nodes, used_edges_, used_blocks_, used_products_, used_numbers_};
  }

  [[nodiscard]] const Edge<T>* edges() const { return edges_.data(); }
  [[nodiscard]] const ProductRecord<T>& product(std::size_t k) const { return products_.data()[k]; }
  T* numbers() { return numbers_.data(); }

  /// The reverse step of the k-th product. False if nothing depends on it.
  bool pull_back(std::size_t k, T* adjoints) const {
    return pull_back_(products_.data()[k], numbers_.data(), adjoints);
  }

  /// One for each variable. They are zero, and a sweep must leave them so, which
  /// saves a pass to clear them.
  T* adjoints() {
    if (adjoints_.size() < head.variables) make_room(adjoints_, head.variables, sizeof(T));
    return adjoints_.data();
  }

  /// From the last down to the mark, calls `on_node(id, node)` and `on_block(block)`.
  template <class OnNode, class OnBlock>
  EIGEN_ALWAYS_INLINE void visit_backwards(const Mark& mark, OnNode on_node,
                                           OnBlock on_block) const {
    const Node<T>* node = head.next;
    auto id = static_cast<Index>(head.variables);
    for (std::size_t k = used_blocks_;;) {
      const Block* const block = k > mark.blocks ? blocks_.data() + --k : nullptr;
      const Node<T>* const stop =
          block != nullptr ? node - (id - block->first - block->rows) : nodes_.data() + mark.nodes;
      while (node != stop) on_node(--id, *--node);
      if (block == nullptr) return;
      on_block(*block);
      id = block->first;
    }
  }

 private:
  /// What each operation touches. It is apart from the rest because a thread-local object with a
  /// destructor is checked for initialisation at every use. Between calls it has no room.
  struct Head {
    Node<T>* next;
    Node<T>* end;
    std::size_t variables;
  };
  static constinit inline thread_local Head head{};

  [[noreturn]] RAVINE_DETAIL_TAPE_RARE static void refuse_length() {
    throw std::length_error("a differentiated function may record at most 2^31 operations");
  }

  static void require_room(std::size_t count) {
    if (count >= std::size_t{1} << 31U) refuse_length();
  }

  RAVINE_DETAIL_TAPE_RARE void make_room(RawBuffer& items, std::size_t needed,
                                         std::size_t item_bytes) const {
    if (depth_ == 0) {
      throw std::logic_error(
          "a differentiated function's numbers may be used only during its call and on its thread");
    }
    items.grow(needed, item_bytes);
  }

  template <class Item>
  std::size_t take(Buffer<Item>& items, std::size_t& used, Index count) {
    const std::size_t first = used;
    const std::size_t needed = first + static_cast<std::size_t>(count);
    if (items.size() < needed || depth_ == 0) [[unlikely]]
      make_room(items, needed, sizeof(Item));
    used = needed;
    return first;
  }

  /// Returns null on failure, and leaves the throw to a call that never returns. Where a destructor
  /// waits, a call that can both throw and return would keep a loop's numbers out of registers.
  RAVINE_DETAIL_TAPE_RARE static Node<T>* grow() noexcept {
    Tape& tape = local();
    const std::size_t used = tape.nodes_.size();
    try {
      require_room(used);
      tape.make_room(tape.nodes_, used + used / 4 + 64, sizeof(Node<T>));
    } catch (...) {
      tape.failure_ = std::current_exception();
      return nullptr;
    }
    head.end = tape.nodes_.data() + tape.nodes_.size();
    return tape.nodes_.data() + used;
  }

  [[noreturn]] RAVINE_DETAIL_TAPE_RARE static void throw_failure() {
    std::rethrow_exception(std::exchange(local().failure_, nullptr));
  }

  std::size_t add_edges(Index count) { return take(edges_, used_edges_, count); }

  Id add_block(Index rows, std::size_t first_edge, std::size_t last_edge, std::size_t product) {
    const Id first = add_variables(rows);
    const std::size_t place = take(blocks_, used_blocks_, 1);
    blocks_.data()[place] = {first_edge, last_edge, first, static_cast<Id>(rows), product};
    return first;
  }

  Buffer<Node<T>> nodes_;
  Buffer<Edge<T>> edges_;
  Buffer<Block> blocks_;
  Buffer<ProductRecord<T>> products_;
  Buffer<T> numbers_;
  Buffer<T> adjoints_;
  std::size_t used_edges_ = 0;
  std::size_t used_blocks_ = 0;
  std::size_t used_products_ = 0;
  std::size_t used_numbers_ = 0;
  int depth_ = 0;
  std::exception_ptr failure_;
  /// Set by the first product, so that a function without one does not compile Eigen's.
  bool (*pull_back_)(const ProductRecord<T>&, const T*, T*) = nullptr;
};

}  // namespace ravine::detail::autodiff
