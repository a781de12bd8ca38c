#include <ravine/problems/ravines.hpp>
#include <ravine/ravine.hpp>

int main() {
  const ravine::problems::Sabs f(2.0, 5);
  return ravine::minimize(f, f.start()).value < 1e-4 ? 0 : 1;
}
