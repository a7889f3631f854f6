#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>

#include "nexttouch/formats/live.h"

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
  ASSERT_EQ(recording.skipped.size(), 2);
  EXPECT_EQ(recording.skipped[0].where, "line 1");  // A live table may have no header.
  EXPECT_EQ(recording.skipped[1].where, "line 5");
}

TEST(LiveTable, GivesTheSameHoweverTheBytesAreCut) {
  const std::string wide = ToUtf16(
      u"A title\r\nlabel;X;Y;Z;LAT\r\n\"two\r\nlines\";1,5;\u22122;3;40\r\nbad;1;2;3;\r"
      u"\u5DE6;10;20;30,25;0\n");
  for (const std::string_view bytes : {kAwkwardTable, std::string_view(wide)}) {
    for (std::size_t piece = 1; piece <= bytes.size(); ++piece) {
      SCOPED_TRACE(piece);
      LiveTable table({});
      Recording all;
      for (std::size_t at = 0; at < bytes.size(); at += piece) {
        const Recording gained = table.Feed(bytes.substr(at, piece));
        std::ranges::copy(gained.touches, std::back_inserter(all.touches));
        std::ranges::copy(gained.skipped, std::back_inserter(all.skipped));
      }
      ExpectAwkwardTable(all);
    }
  }
}

TEST(LiveTable, WaitsForTheEndOfALine) {
  LiveTable table({});
  EXPECT_TRUE(table.Feed("x,y,z,lat\n1,2,3,4").touches.empty());
  const Recording gained = table.Feed("5\n");
  ASSERT_EQ(gained.touches.size(), 1);
  EXPECT_EQ(gained.touches[0].touch.lat_ms, 45);
}

// Each beat as its size, and P, L and | for a pace, a lesion and a declared change.
std::string Story(const Recording& recording) {
  std::string story;
  for (const Stretch& stretch : Stretches(recording)) {
    if (stretch.declares()) story += '|';
    for (const Event& event : Events(stretch)) {
      if (const Beat* const beat = std::get_if<Beat>(&event)) {
        story += std::to_string(beat->size());
      } else {
        story += std::holds_alternative<Pace>(event) ? 'P' : 'L';
      }
    }
  }
  return story;
}

TEST(LiveTable, KeepsPacesAndLesionsInOrderFromPieceToPiece) {
  LiveTable table({});
  EXPECT_EQ(Story(table.Feed("0 0 0 1\npace 9 0 0 0.5\n9 9 0 7\n")), "1P1");
  EXPECT_EQ(Story(table.Feed("0 9 9 4\nlesion 1 2 3 4\nframe moved\nPace,1,2,3,0.9\n5 5 5 9\n")),
            "1L|P1");
}

TEST(ReadRow, TakesAPaceOrALesionWithItsLabel) {
  EXPECT_EQ(Paces(ReadRow("pace 1 2 3 0.9 high septum", {})),
            (std::vector<Pace>{{{1, 2, 3}, 0.9, "high septum"}}));
  EXPECT_EQ(FailedLesions(ReadRow("lesion 1 2 3 4", {})), (std::vector<Lesion>{{{1, 2, 3}, 4}}));
  EXPECT_THROW(ReadRow("pace 1 2 3 90", {}), ReadError);
}

TEST(ReadBeat, PutsAPaceAmongItsRowsAfterIt) {
  EXPECT_EQ(Story(ReadBeat("x,y,z,lat,pace_match\n0,0,0,1,\n1,1,1,,0.5\n9,0,0,5,", {})), "2P");
}

TEST(FollowedFile, KeepsColumnsAndUnitsForItsSuccessor) {
  const std::string path = testing::TempDir() + "followed" + std::to_string(getpid()) + ".csv";
  FollowedFile file(path, {});
  std::ofstream(path) << "lat [s],x [cm],y [cm],z [cm]\n";
  file.Poll();
  std::ofstream(path) << "0.5,1,2,3\n";
  const FollowedFile::News news = file.Poll();
  std::filesystem::remove(path);
  ASSERT_EQ(news.gained.touches.size(), 1);
  EXPECT_EQ(news.gained.touches[0].touch, (Touch{{10, 20, 30}, 500}));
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
