#include "client/cli/picture/svg.h"

#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <cmath>
#include <vector>

#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

std::string Escaped(std::string_view text) {
  // XML has no U+FFFE or U+FFFF.
  return absl::StrReplaceAll(
      Printable(text),
      {{"<", "&lt;"}, {">", "&gt;"}, {"&", "&amp;"}, {"\xEF\xBF\xBE", "?"}, {"\xEF\xBF\xBF", "?"}});
}

}  // namespace

Svg::Svg(double width, double height, std::string_view title, std::string_view caption)
    : text_(fmt::format("<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' "
                        "viewBox='0 0 {0} {1}' font-family='sans-serif' font-size='13' "
                        "stroke-linejoin='round'>\n<title>{2}</title>\n",
                        width, height, Escaped(title))) {
  Rectangle({}, width, height, "fill='white'");
  Pixel at{20, 30};
  Text(at, title, "font-size='17' font-weight='bold'");
  const std::vector<std::string> lines = absl::StrSplit(std::string(caption), '\n');
  for (const std::string& line : lines) {
    at.y += 19;
    Text(at, line, "fill='#555'");
  }
}

void Svg::Text(Pixel at, std::string_view text, std::string_view style) {
  text_ +=
      fmt::format("<text x='{:.1f}' y='{:.1f}' {}>{}</text>\n", at.x, at.y, style, Escaped(text));
}

void Svg::Line(Pixel from, Pixel to, std::string_view style) {
  Element("path", "d='M" + Coordinates(from) + Coordinates(to) + "'", style);
}

void Svg::Circle(Pixel centre, double radius, std::string_view style) {
  Element("circle", fmt::format("cx='{:.1f}' cy='{:.1f}' r='{:.1f}'", centre.x, centre.y, radius),
          style);
}

void Svg::Rectangle(Pixel corner, double width, double height, std::string_view style) {
  Element("rect",
          fmt::format("x='{:.1f}' y='{:.1f}' width='{:.1f}' height='{:.1f}'", corner.x, corner.y,
                      width, height),
          style);
}

// Some viewers know only xlink:href.
void Svg::Image(Pixel corner, double side, const std::string& png) {
  Element("image",
          fmt::format("x='{0:.1f}' y='{1:.1f}' width='{2:.1f}' height='{2:.1f}'", corner.x,
                      corner.y, side),
          "xmlns:xlink='http://www.w3.org/1999/xlink' xlink:href='data:image/png;base64," +
              absl::Base64Escape(png) + "'");
}

std::string Svg::ClipTo(Pixel corner, double side) {
  const std::string id = fmt::format("clip{}", text_.size());
  text_ += "<clipPath id='" + id + "'>";
  Rectangle(corner, side, side, "");
  text_ += "</clipPath>\n";
  return " clip-path='url(#" + id + ")'";
}

std::string Svg::Coordinates(Pixel point) {
  return fmt::format("{:.1f},{:.1f} ", point.x, point.y);
}

void Svg::Element(std::string_view name, std::string_view geometry, std::string_view style) {
  text_ += fmt::format("<{} {} {}/>\n", name, geometry, style);
}

std::string Fill(Point colour) {
  return fmt::format("fill='rgb({:.0f},{:.0f},{:.0f})'", colour.x, colour.y, colour.z);
}

std::string Wrapped(std::string caption) {
  constexpr std::size_t kLongestLine = 135;
  std::size_t line = 0;
  std::size_t space = 0;
  for (std::size_t i = 0; i < caption.size(); ++i) {
    if (caption[i] == '\n') line = i;
    if (caption[i] == ' ') space = i;
    if (i - line <= kLongestLine || space <= line) continue;
    caption[space] = '\n';
    line = space;
  }
  return caption;
}

double TickStep(double span, int ticks) {
  const double decade = std::pow(10, std::floor(std::log10(span / ticks)));
  for (const double factor : {1, 2, 5}) {
    if (factor * decade * ticks >= span) return factor * decade;
  }
  return 10 * decade;
}

}  // namespace nexttouch::cli
