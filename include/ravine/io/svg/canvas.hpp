#pragma once

#include <ravine/core/format.hpp>
#include <ravine/io/text/utf8.hpp>
#include <string>
#include <string_view>

namespace ravine::detail {

/// Text as XML character data. What XML cannot hold becomes U+FFFD.
inline std::string escape_xml(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const auto [c, length, valid] = first_code_point(text);
    text.remove_prefix(length);
    const bool forbidden =
        (c < ' ' && c != '\t' && c != '\n' && c != '\r') || c == 0xFFFE || c == 0xFFFF;
    switch (c) {
      case '&': out += "&amp;"; break;
      case '<': out += "&lt;"; break;
      case '>': out += "&gt;"; break;
      case '"': out += "&quot;"; break;
      case '\'': out += "&apos;"; break;
      default: append_utf8(out, forbidden ? replacement_character : c);
    }
  }
  return out;
}

struct Pixel {
  double x;
  double y;
};

/// Collects SVG elements. Text is escaped; attributes come only from the library.
class Canvas {
 public:
  static Rounded px(double value) { return {value, 2, std::chars_format::fixed}; }

  template <Printable... Parts>
  void raw(const Parts&... parts) {
    (append(body_, parts), ...);
  }

  void line(Pixel from, Pixel to, std::string_view attributes) {
    raw("<path d='M", px(from.x), ' ', px(from.y), 'L', px(to.x), ' ', px(to.y), "' ", attributes,
        "/>\n");
  }

  void circle(Pixel at, double radius, std::string_view attributes) {
    raw("<circle cx='", px(at.x), "' cy='", px(at.y), "' r='", px(radius), "' ", attributes,
        "/>\n");
  }

  void text(Pixel at, std::string_view content, std::string_view attributes) {
    if (content.empty()) return;
    raw("<text x='", px(at.x), "' y='", px(at.y), "' ", attributes, ">", escape_xml(content),
        "</text>\n");
  }

  [[nodiscard]] std::string document(double width, double height) const {
    return concat("<?xml version='1.0' encoding='UTF-8'?>\n",
                  "<svg xmlns='http://www.w3.org/2000/svg' width='", width, "' height='", height,
                  "' viewBox='0 0 ", width, ' ', height,
                  "' font-family='sans-serif' font-size='12' stroke-linecap='round'>\n",
                  "<rect width='100%' height='100%' fill='white'/>\n", body_, "</svg>\n");
  }

 private:
  std::string body_;
};

}  // namespace ravine::detail
