#pragma once

#include <concepts>
#include <memory>
#include <utility>

namespace ravine::detail {

template <class Signature>
class FunctionRef;

/// A non-owning reference to a callable object. With it a solver is compiled once for each scalar
/// type, not once for each lambda, at the price of one indirect call.
template <class Return, class... Arguments>
class FunctionRef<Return(Arguments...)> {
 public:
  FunctionRef() = default;

  template <std::invocable<Arguments...> F>
  requires(!std::same_as<F, FunctionRef>) explicit FunctionRef(const F& f)
      : object_(std::addressof(f)), call_([](const void* object, Arguments... arguments) -> Return {
          return (*static_cast<const F*>(object))(std::forward<Arguments>(arguments)...);
        }) {}

  Return operator()(Arguments... arguments) const {
    return call_(object_, std::forward<Arguments>(arguments)...);
  }

  explicit operator bool() const { return call_ != nullptr; }

 private:
  const void* object_ = nullptr;
  Return (*call_)(const void*, Arguments...) = nullptr;
};

}  // namespace ravine::detail
