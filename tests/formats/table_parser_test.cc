#include "client/formats/src/table/table_parser.h"

#include <gtest/gtest.h>

#include <string>

namespace nexttouch::formats {
namespace {

constexpr std::string_view kAwkwardTable =
    "A title\r\nlabel;X;Y;Z;LAT\r\n\"two\r\nlines\";1,5;\u22122;3;40\r\nbad;1;2;3;\r"
    "\u5DE6;10;20;30,25;0\n";

std::string ToUtf16(std::u16string_view text) {
  std::string bytes = "\xFF\xFE";
  for (const char16_t unit : text) {
    bytes += {static_cast<char>(unit & 0xFFU), static_cast<char>(unit >> 8U)};
  }
  return bytes;
}

void ExpectAwkwardTable(const Recording& recording) {
  ASSERT_EQ(recording.touches.size(), 2);
  EXPECT_EQ(recording.touches[0].touch, (Touch{{1.5, -2, 3}, 40}));
  EXPECT_EQ(recording.touches[0].label, "two lines");
  EXPECT_EQ(recording.touches[1].touch, (Touch{{10, 20, 30.25}, 0}));
  EXPECT_EQ(recording.touches[1].label, "\u5DE6");
  ASSERT_EQ(recording.skipped.size(), 1);
  EXPECT_EQ(recording.skipped[0].where, "line 5");
}

TEST(TableParser, GivesTheSameHoweverTheBytesAreCut) {
  const std::string wide = ToUtf16(
      u"A title\r\nlabel;X;Y;Z;LAT\r\n\"two\r\nlines\";1,5;\u22122;3;40\r\nbad;1;2;3;\r"
      u"\u5DE6;10;20;30,25;0\n");
  for (const std::string_view bytes : {kAwkwardTable, std::string_view(wide)}) {
    for (std::size_t piece = 1; piece <= bytes.size(); ++piece) {
      SCOPED_TRACE(piece);
      TableParser table({});
      for (std::size_t at = 0; at < bytes.size(); at += piece) table.Feed(bytes.substr(at, piece));
      ExpectAwkwardTable(table.draft());
    }
  }
}

TEST(TableParser, WaitsForTheEndOfALine) {
  TableParser table({});
  table.Feed("x,y,z,lat\n1,2,3,4");
  EXPECT_TRUE(table.draft().touches.empty());
  table.Feed("5\n");
  ASSERT_EQ(table.draft().touches.size(), 1);
  EXPECT_EQ(table.draft().touches[0].touch.lat_ms, 45);
}

TEST(TableParser, SuccessorKeepsColumnsAndUnits) {
  TableParser first({});
  first.Feed("lat [s],x [cm],y [cm],z [cm]\n");
  TableParser next = first.Successor();
  next.Feed("0.5,1,2,3\n");
  ASSERT_EQ(next.draft().touches.size(), 1);
  EXPECT_EQ(next.draft().touches[0].touch, (Touch{{10, 20, 30}, 500}));
}

TEST(Beats, JoinsOnlyNeighboursAndSplitsLargeOnes) {
  Recording recording;
  for (const char* beat : {"", "", "a", "a", "b", "a"}) recording.touches.push_back({{}, "", beat});
  recording.touches.insert(recording.touches.end(), 65, {{}, "", "c"});
  std::vector<std::size_t> sizes;
  for (const auto& beat : Beats(recording)) sizes.push_back(beat.size());
  EXPECT_EQ(sizes, (std::vector<std::size_t>{1, 1, 2, 1, 1, 64, 1}));
}

}  // namespace
}  // namespace nexttouch::formats
