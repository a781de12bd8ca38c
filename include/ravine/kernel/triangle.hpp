#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <ravine/core/memory_limit.hpp>
#include <ravine/core/threads.hpp>
#include <ravine/kernel/columns.hpp>
#include <ravine/kernel/triangle_loops.hpp>
#include <vector>

namespace ravine::detail {

/// The matrix BB' = L diag(q) L' with L lower triangular, and y = L'g and p = BB'g. A large L is
/// crossed once for both: an update L <- LM is owed until the next sweep, which applies it on the
/// way. An L that stays in cache is crossed faster in two plain passes, one for y and one for the
/// update and p.
template <Real Scalar>
class Triangle {
 public:
  /// The identity.
  Triangle(Index n, const TriangleLoops<Scalar>& loops) : n_(n), loops_(loops) {
    const double bytes = square(static_cast<double>(n)) / 2 * sizeof(Scalar);
    if (bytes > always_fits) {
      require_memory(bytes, concat("a triangular ", n, " x ", n, " matrix"),
                     "use ravine::minimize or ravine::Lbfgsb, which work in O(n) memory at this "
                     "size");
    }
    block_ = std::max(loops.lanes, loops.width);
    size_ = (n + block_ - 1) / block_ * block_;
    // Padding costs a row in every column if it comes last, and nothing if it comes first and can
    // be skipped. That matters only to a small L. The vectors must still start on 16 bytes.
    if (is_in_cache()) first_ = (size_ - n) & -std::max(loops.width / 2, 16 / scalar_bytes);
    // Threads cannot overlap the sweep's two halves, and gain only from n = 1000 on.
    if (const double worthwhile = square(static_cast<double>(n)) / 200'000; worthwhile >= 5) {
      threads_ = static_cast<int>(std::min<double>(worthwhile, thread_count(0)));
    }
    // Vectors a multiple of 4 KB apart would make loads wait for stores to another.
    stride_ = size_ * scalar_bytes % 1024 == 0 ? size_ + 256 / scalar_bytes : size_;
    const Index count = (slot_count + threads_ - 1) * stride_ + panels_from(0);
    values_.assign(static_cast<std::size_t>(count + panel_lookahead / scalar_bytes), Scalar{0});
    fill_diagonal(1);
  }

  [[nodiscard]] Index size() const { return n_; }

  /// L fits in 48 KB, a usual first-level cache.
  [[nodiscard]] bool is_in_cache() const { return size_ * size_ / 2 * scalar_bytes <= 48 << 10; }

  /// The vectors, each padded to whole packs and panels. The last two are the caller's own.
  enum Slot { g, y, q, take, give, p, w, work, z, d, slot_count };

  Scalar* operator[](Slot slot) { return padded(slot) + first_; }
  const Scalar* operator[](Slot slot) const { return values_.data() + slot * stride_ + first_; }

  void set_identity(Scalar scale) {
    std::fill(values_.begin(), values_.end(), Scalar{0});
    fill_diagonal(scale);
  }

  void set_diagonal(const Scalar* diagonal) {
    set_identity(1);
    for (Index j = 0; j < n_; ++j) values_.data()[column_start(j) + row_offset(j)] = diagonal[j];
  }

  /// `column(j)` points to that column of L, from the diagonal down.
  template <std::invocable<Index> Column>
  void assign_lower(Column column) {
    set_identity(1);
    for (Index j = 0; j < n_; ++j) {
      Scalar* own = values_.data() + column_start(j);
      for (Index i = j; i < n_; ++i) own[row_offset(i)] = column(j)[i - j];
    }
  }

  /// B = L diag(sqrt(q)), with the update that a large L owes.
  [[nodiscard]] ColumnMatrix<Scalar> copy() const {
    ColumnMatrix<Scalar> b = ColumnMatrix<Scalar>::Zero(n_, n_);
    Vector<Scalar> sum = Vector<Scalar>::Zero(n_);
    for (Index j = n_ - 1; j >= 0; --j) {
      const Scalar* column = values_.data() + column_start(j);
      const Scalar scale = std::sqrt((*this)[q][j]);
      for (Index i = j; i < n_; ++i) {
        const Scalar old = column[row_offset(i)];
        b(i, j) = scale * (old + (*this)[take][j] * sum[i]);
        if (!is_in_cache()) sum[i] += (*this)[give][j] * old;
      }
    }
    return b;
  }

  /// Computes y from g. Then factor() or keep() must follow.
  void sweep() {
    if (is_in_cache()) {
      const Scalar* end = values_.data() + panel_start((first_ & -loops_.width) - loops_.width);
      return loops_.dot(end, first_, size_, padded(g), padded(y));
    }
    clear(p, w);
    if (threads_ > 1) return sweep_over_threads();
    const auto all = panels(0, size_);
    loops_.sweep(&all);
  }

  /// Leaves BB' as it is, with p = BB'g.
  void keep() {
    clear(take, give);  // a failed factor() may have left infinities
    if (!is_in_cache()) return;
    clear(p, w);
    sweep_share(0, 0, size_, /*add=*/true);
  }

  /// Dilates along y - old_z z, if the answer is in range. See FactorStep. A `quick` update of a
  /// small L sums no p: its own w, the difference of the two subgradients' BB'g, stands in.
  FactorStep<Scalar> factor(Scalar old_z, Scalar scale, Scalar alpha, bool quick) {
    FactorStep<Scalar> step{size_,        padded(y),    padded(z), padded(q),
                            padded(take), padded(give), padded(w), padded(work),
                            old_z,        scale,        alpha};
    loops_.factor(&step);
    if (!is_in_cache() || !step.in_range()) return step;
    clear(p, quick ? p : w);
    auto all = panels(first_, size_);
    all.add = !quick;
    if (quick) std::swap(all.p, all.w);
    loops_.update(&all, padded(work));
    step.of_p = quick ? step.of_p / scale : 1;
    step.of_old = quick ? 1 : 0;
    return step;
  }

  /// d becomes of_p p + of_d d. Returns the sum of its squares.
  Scalar blend(Scalar of_p, Scalar of_d) {
    Scalar squares = 0;
    loops_.blend(size_, of_p, padded(p), of_d, padded(d), &squares);
    return squares;
  }

  /// Moves powers of two from q into the columns of L, so that each q is near 1, and scales L so
  /// that its largest entry is too. Returns that factor on B. z follows its columns.
  Scalar rescale() {
    auto& v = *this;
    Scalar largest = 0;
    for (Index j = 0; j < n_; ++j) {
      const Scalar* column = values_.data() + column_start(j);
      const Scalar moved = v[work][j] = std::ldexp(Scalar{1}, std::ilogb(v[q][j]) / 2);
      for (Index i = j; i < n_; ++i) {
        largest = std::max(largest, moved * std::abs(column[row_offset(i)]));
      }
    }
    const Scalar factor = std::isnormal(largest) ? std::ldexp(Scalar{1}, -std::ilogb(largest)) : 1;
    // The square of a smaller entry is lost in BB' anyway, and would only end as a subnormal.
    const Scalar least = std::sqrt(std::numeric_limits<Scalar>::min());
    for (Index j = 0; j < n_; ++j) {
      Scalar* column = values_.data() + column_start(j);
      const Scalar moved = v[work][j];
      for (Index i = j; i < n_; ++i) {
        Scalar& entry = column[row_offset(i)];
        entry *= moved * factor;
        if (std::abs(entry) < least && entry != 0) entry = i == j ? std::copysign(least, entry) : 0;
      }
      v[q][j] /= square(moved);
      v[take][j] *= moved;
      v[give][j] /= moved;
      v[z][j] *= moved;
    }
    return factor;
  }

 private:
  static constexpr auto scalar_bytes = static_cast<Index>(sizeof(Scalar));

  Scalar* padded(Slot slot) { return values_.data() + slot * stride_; }

  /// Zeroes a run of vectors.
  void clear(Slot first, Slot last) { std::fill(padded(first), padded(last) + size_, Scalar{0}); }

  void fill_diagonal(Scalar scale) {
    std::fill_n(padded(q), size_, Scalar{1});
    for (Index j = 0; j < n_; ++j) values_.data()[column_start(j) + row_offset(j)] = scale;
  }

  /// The entries in the panels from this column on, which are stored ahead of the others.
  [[nodiscard]] Index panels_from(Index column) const {
    const Index lanes = loops_.lanes;
    const Index group = (column + block_ - 1) & -block_;  // from here they are whole groups
    const Index rows = size_ - group;
    return rows * (rows + block_) / 2 + (group - column) * (rows + lanes);
  }

  [[nodiscard]] Index panel_start(Index column) const {
    return (slot_count + threads_ - 1) * stride_ + panels_from(column + loops_.width);
  }

  /// L(i, j) lies at column_start(j) + row_offset(i).
  [[nodiscard]] Index column_start(Index j) const {
    j += first_;
    const Index first = j & -loops_.width;
    return panel_start(first) + (j - first) * loops_.lanes - (first & -loops_.lanes) * loops_.width;
  }
  [[nodiscard]] Index row_offset(Index i) const {
    i += first_;
    return (i & -loops_.lanes) * loops_.width + (i & (loops_.lanes - 1));
  }

  PanelSweep<Scalar> panels(Index first, Index end) {
    Scalar* entries = values_.data() + panel_start(end - loops_.width);
    // A small matrix stays in cache, and a thread must not fetch the next one's rows. Narrow panels
    // go more slowly, and a long lookahead would only push their vectors out of the cache.
    const Index share = threads_ > 1 || loops_.width < panel_width(64) ? 4 : 1;
    const Index ahead = size_ > 256 ? panel_lookahead / scalar_bytes / share : 0;
    return {entries,      size_,        first,     end,       0,         size_,
            padded(take), padded(give), padded(w), padded(g), padded(q), padded(y),
            padded(p),    ahead,        true,      true};
  }

  /// The row at which a thread starts on these columns, so that all get the same number of entries.
  [[nodiscard]] Index first_row(int thread, Index first, Index end) const {
    if (thread == threads_) return size_;
    const auto columns = static_cast<double>(end - first);
    const double corner = square(columns) / 2;
    const double above = (corner + columns * static_cast<double>(size_ - end)) * thread / threads_;
    const double rows = above < corner ? std::sqrt(2 * above) : above / columns + columns / 2;
    return (first + static_cast<Index>(rows)) & -block_;
  }

  /// A further thread's part of y.
  Scalar* sums_of(int thread) { return values_.data() + (slot_count + thread - 1) * stride_; }

  /// One half of the sweep, on one thread's rows of these columns.
  void sweep_share(int thread, Index first, Index end, bool add) {
    if (first == end) return;
    auto part = panels(first, end);
    part.first_row = first_row(thread, first, end);
    part.end_row = first_row(thread + 1, first, end);
    part.add = add;
    part.update_and_dot = !add;
    if (!add && thread > 0) part.y = sums_of(thread);
    loops_.sweep(&part);
  }

  /// The update runs along rows, so threads share those. p needs the sums over all rows, and so
  /// stays one band of columns behind: a band is small enough to be in cache still.
  void sweep_over_threads() {
    const Index band = (Index{1 << 20} * threads_ / (size_ * scalar_bytes) + block_) & -block_;
    for (Index end = size_, behind = size_; behind > 0;) {
      const Index first = std::max(end - band, Index{0});
      run_tasks(threads_, threads_, [&](int thread, int /*runner*/) {
        const Index last_band = end;
        sweep_share(thread, last_band, behind, /*add=*/true);
        sweep_share(thread, first, end, /*add=*/false);
      });
      for (int thread = 1; thread < threads_; ++thread) {
        for (Index j = first; j < end; ++j) padded(y)[j] += sums_of(thread)[j];
      }
      behind = end;
      end = first;
    }
  }

  Index n_;
  TriangleLoops<Scalar> loops_;
  Index block_ = 0;  // a whole number of both packs and panels
  Index size_ = 0;   // n, rounded up to that
  Index first_ = 0;  // the padding that comes before the variables
  Index stride_ = 0;
  int threads_ = 1;
  // The vectors, a y for each further thread, and the panels from the last to the first: a sweep
  // reads them as one stream.
  std::vector<Scalar, SweepAllocator<Scalar>> values_;
};

}  // namespace ravine::detail
