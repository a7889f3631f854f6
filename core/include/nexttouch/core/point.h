#pragma once

#include <cmath>

namespace nexttouch {

// A position or a displacement, in mm. Plain, so that no public header needs Eigen.
struct Point {
  double x = 0;
  double y = 0;
  double z = 0;

  friend constexpr bool operator==(const Point&, const Point&) = default;
  friend constexpr Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend constexpr Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend constexpr Point operator*(double k, Point a) { return {k * a.x, k * a.y, k * a.z}; }
  friend constexpr Point operator/(Point a, double k) { return {a.x / k, a.y / k, a.z / k}; }
  constexpr Point& operator+=(Point b) { return *this = *this + b; }
};

constexpr double Dot(Point a, Point b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

constexpr Point Cross(Point a, Point b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

constexpr double SquaredDistance(Point a, Point b) { return Dot(a - b, a - b); }
inline double Norm(Point a) { return std::sqrt(Dot(a, a)); }
inline double Distance(Point a, Point b) { return Norm(a - b); }

// The unit vector along `a`, or `fallback` where `a` is too short to have a direction.
inline Point Direction(Point a, Point fallback = {1, 0, 0}) {
  const double length = Norm(a);
  return length > 1e-12 ? a / length : fallback;
}

}  // namespace nexttouch
