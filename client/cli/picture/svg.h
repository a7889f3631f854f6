#pragma once

#include <string>
#include <string_view>

#include "nexttouch/core/point.h"

namespace nexttouch::cli {

// A position on the page, in pixels from the top left.
struct Pixel {
  double x = 0;
  double y = 0;
};

// A drawing on white. `style` is SVG attributes, and never a user's text.
class Svg {
 public:
  // `caption` may have several lines, which stand under the title.
  Svg(double width, double height, std::string_view title, std::string_view caption);

  void Text(Pixel at, std::string_view text, std::string_view style = "");
  void Line(Pixel from, Pixel to, std::string_view style);
  void Circle(Pixel centre, double radius, std::string_view style);
  void Rectangle(Pixel corner, double width, double height, std::string_view style);
  void Image(Pixel corner, double side, const std::string& png);

  // A style that keeps a shape within this square.
  std::string ClipTo(Pixel corner, double side);

  // Through each of `points`. Its fill closes it.
  template <class Points>
  void Polyline(const Points& points, std::string_view style) {
    std::string list;
    for (const Pixel& point : points) list += Coordinates(point);
    Element("polyline", "points='" + list + "'", style);
  }

  [[nodiscard]] std::string Document() const { return text_ + "</svg>\n"; }

 private:
  static std::string Coordinates(Pixel point);
  void Element(std::string_view name, std::string_view geometry, std::string_view style);

  std::string text_;
};

// The style that fills a shape. Red, green and blue are x, y and z, from 0 to 255.
std::string Fill(Point colour);

// Breaks the lines of a caption at spaces, so that they fit a drawing.
std::string Wrapped(std::string caption);

// The smallest of 1, 2, 5, 10, 20... (or their tenths) that cuts `span` into at most `ticks` parts.
double TickStep(double span, int ticks);

}  // namespace nexttouch::cli
