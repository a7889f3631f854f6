#pragma once

// Arithmetic on several floats at once, one hypothesis or site in each lane.
//
// Lanes never mix, and only correctly rounded operations are used (the build turns fused
// multiply-adds off), so the number of lanes does not change any result.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numbers>

#include "nexttouch/core/point.h"

namespace nexttouch::posterior {

// Arrays that are read in lanes are padded to a multiple of this.
inline constexpr std::size_t kMostLanes = 16;

constexpr std::size_t PadToLanes(std::size_t size) {
  return (size + kMostLanes - 1) / kMostLanes * kMostLanes;
}

template <int kWidth>
struct Register {
  using Type [[gnu::vector_size(sizeof(float) * kWidth)]] = float;
};

template <int kWidth>
struct Lanes {
  static constexpr int kSize = kWidth;
  using Vector = Register<kWidth>::Type;

  Lanes() = default;
  // Implicit, so that formulas read as for scalars.
  Lanes(float all) : Lanes(Generate([all](int) { return all; })) {}

  // Lane l holds f(l).
  template <class F>
  static Lanes Generate(const F& f) {
    Lanes out;
#pragma omp simd
    for (int l = 0; l < kWidth; ++l) out.v[l] = f(l);
    return out;
  }
  static Lanes Load(const float* from) {
    Lanes out;
    std::memcpy(&out.v, from, sizeof(Vector));
    return out;
  }
  void Store(float* to) const { std::memcpy(to, &v, sizeof(Vector)); }
  float operator[](int lane) const { return v[lane]; }
  [[nodiscard]] bool AnyPositive() const {
    int count = 0;
#pragma omp simd reduction(+ : count)
    for (int l = 0; l < kWidth; ++l) count += v[l] > 0 ? 1 : 0;
    return count > 0;
  }

  Lanes& operator+=(const Lanes& b) { return v += b.v, *this; }
  Lanes& operator-=(const Lanes& b) { return v -= b.v, *this; }
  Lanes& operator*=(const Lanes& b) { return v *= b.v, *this; }
  Lanes& operator/=(const Lanes& b) { return v /= b.v, *this; }
  friend Lanes operator+(const Lanes& a, const Lanes& b) { return Lanes(a) += b; }
  friend Lanes operator-(const Lanes& a, const Lanes& b) { return Lanes(a) -= b; }
  friend Lanes operator*(const Lanes& a, const Lanes& b) { return Lanes(a) *= b; }
  friend Lanes operator/(const Lanes& a, const Lanes& b) { return Lanes(a) /= b; }

  friend Lanes Square(const Lanes& a) { return a * a; }
  friend Lanes Sqrt(const Lanes& a) {
    return Generate([&](int l) { return std::sqrt(a[l]); });
  }
  // a < b ? then : otherwise
  friend Lanes IfLess(const Lanes& a, const Lanes& b, const Lanes& then, const Lanes& otherwise) {
    return Generate([&](int l) {
      const float yes = then[l];
      const float no = otherwise[l];
      return a[l] < b[l] ? yes : no;
    });
  }
  friend Lanes Min(const Lanes& a, const Lanes& b) { return IfLess(a, b, a, b); }
  friend Lanes Max(const Lanes& a, const Lanes& b) { return IfLess(a, b, b, a); }

  // e^a for a <= 0, to about 1 part in 10,000; it levels off at e^-60.
  friend Lanes Exp(const Lanes& a) {
    // Of two, with a float's bias.
    const Lanes power = Max(a, -60) * std::numbers::log2e_v<float> + 127;
    const Lanes whole =
        Generate([&](int l) { return static_cast<float>(static_cast<int>(power[l])); });
    const Lanes f = power - whole;
    const Lanes scale =
        Generate([&](int l) { return std::bit_cast<float>(static_cast<int>(whole[l]) << 23); });
    return scale * (1 + f * (0.695502F + f * (0.22627F + f * 0.078024F)));
  }

  // ln a for a > 0, to about 1 part in 10,000.
  friend Lanes Log(const Lanes& a) {
    const auto bits = [&](int l) { return std::bit_cast<std::int32_t>(a[l]); };
    const Lanes power = Generate([&](int l) { return static_cast<float>((bits(l) >> 23) - 127); });
    const Lanes mantissa =
        Generate([&](int l) { return std::bit_cast<float>((bits(l) & 0x7FFFFF) | 0x3F800000); });
    const Lanes z = (mantissa - 1) / (mantissa + 1);  // ln m = 2 artanh z
    return power * std::numbers::ln2_v<float> + z * (2 + z * z * (0.6646F + z * z * 0.4482F));
  }

  Vector v;
};

// A point in each lane.
template <class L>
struct LanePoint {
  L x, y, z;

  static LanePoint From(Point p) { return {L(p.x), L(p.y), L(p.z)}; }

  friend LanePoint operator+(const LanePoint& a, const LanePoint& b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
  }
  friend LanePoint operator-(const LanePoint& a, const LanePoint& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }
  friend LanePoint operator-(const LanePoint& a, Point b) { return a - From(b); }
  friend LanePoint operator*(const LanePoint& a, const L& k) { return {a.x * k, a.y * k, a.z * k}; }
  friend L Dot(const LanePoint& a, const LanePoint& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  friend L SquaredDistance(const LanePoint& a, const LanePoint& b) { return Dot(a - b, a - b); }
  friend L SquaredDistance(const LanePoint& a, Point b) { return SquaredDistance(a, From(b)); }
};

#ifdef __x86_64__
template <class Kernel>
[[gnu::target("avx512f"), gnu::flatten]] void RunWithAvx512(const Kernel& kernel) {
  kernel.template operator()<Lanes<16>>();
}

template <class Kernel>
[[gnu::target("avx2"), gnu::flatten]] void RunWithAvx2(const Kernel& kernel) {
  kernel.template operator()<Lanes<8>>();
}
#endif

// Of this processor's registers.
inline int WidestLanes() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return 16;
  if (__builtin_cpu_supports("avx2")) return 8;
#endif
  return 4;
}

// A test lowers this, to compare the instruction sets.
inline thread_local int lane_limit = kMostLanes;

// Calls `kernel`, a lambda templated on its lane type, compiled for the widest registers that this
// processor has. The rest of the program stays plain x86-64.
template <class Kernel>
[[gnu::flatten]] void RunInLanes(const Kernel& kernel) {
#ifdef __x86_64__
  const int lanes = std::min(WidestLanes(), lane_limit);
  if (lanes == 16) return RunWithAvx512(kernel);
  if (lanes == 8) return RunWithAvx2(kernel);
#endif
  kernel.template operator()<Lanes<4>>();
}

}  // namespace nexttouch::posterior
