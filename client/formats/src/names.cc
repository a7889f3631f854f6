#include "client/formats/src/names.h"

#include <absl/strings/str_replace.h>

#include <algorithm>
#include <map>
#include <utility>

#include "client/formats/src/text.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {
namespace {

// A bare "time" or "t" is not among these, as it is often the clock time of the reading.
bool IsLatName(const Name& name) {
  std::string_view stem = name.stem;
  for (const std::string_view lead : {"bipolar", "unipolar", "bip", "bi", "uni"}) {
    if (stem.starts_with(lead)) stem.remove_prefix(lead.size());
    if (stem.ends_with(lead)) stem.remove_suffix(lead.size());
  }
  return !MillimetresPer(name.unit) &&
         IsOneOf(stem, {"lat", "lats", "latms", "lattime", "latvalue", "latmap", "act", "acttime",
                        "activation", "activationtime", "activationtimes", "localactivationtime",
                        "localactivationtimes", "localactivationtimelat", "latsystem"});
}

bool IsVoltageName(std::string_view name) {
  const auto is_voltage = [](std::string_view word) {
    return Contains(word, "volt") || IsOneOf(word, {"mv", "uv", "amplitude", "peak2peak"});
  };
  return std::ranges::any_of(NameWords(name), is_voltage) || Name(name).stem == "pp" ||
         IsOneOf(Lower(name), {"bipolar", "unipolar", "bip", "uni"});
}

bool IsScoreName(std::string_view name) {
  return std::ranges::any_of(NameWords(name), [](std::string_view word) {
    return IsOneOf(word, {"paso", "score", "match", "pacemap", "correlation"});
  });
}

std::vector<std::string> WithOrdinals(std::vector<std::string> names) {
  std::map<std::string, std::size_t> uses;
  for (const std::string& name : names) ++uses[name];
  std::map<std::string, std::size_t> seen;
  for (std::string& name : names) {
    if (uses[name] > 1) name += "#" + std::to_string(++seen[name]);
  }
  return names;
}

}  // namespace

std::optional<double> MillimetresPer(std::string_view unit) {
  if (IsOneOf(unit, {"um", "micron", "microns", "micrometres", "micrometers"})) return 1e-3;
  if (IsOneOf(unit, {"mm", "millimetres", "millimeters"})) return 1;
  if (IsOneOf(unit, {"cm", "centimetres", "centimeters"})) return 10;
  if (IsOneOf(unit, {"m", "metres", "meters"})) return 1e3;
  return std::nullopt;
}

std::optional<double> MillisecondsPer(std::string_view unit) {
  if (IsOneOf(unit, {"us", "usec", "microseconds"})) return 1e-3;
  if (IsOneOf(unit, {"ms", "msec", "milliseconds"})) return 1;
  if (IsOneOf(unit, {"s", "sec", "secs", "seconds"})) return 1e3;
  return std::nullopt;
}

std::vector<std::string> NameWords(std::string_view name) {
  constexpr std::size_t kLongestName = 4096;
  // A percentage of the cycle length is no time.
  std::string plain = absl::StrReplaceAll(Lower(name.substr(0, kLongestName)),
                                          {{"\u00B5", "u"}, {"\u03BC", "u"}, {"%", " percent "}});
  for (char& c : plain) {
    const bool beyond_ascii = static_cast<unsigned char>(c) >= 0x80;
    if (!absl::ascii_isalnum(c) && !beyond_ascii) c = ' ';
  }
  const auto words = Words(plain);
  return {words.begin(), words.end()};
}

Name::Name(std::string_view text) {
  std::vector<std::string> words = NameWords(text);
  for (std::size_t i = words.size(); i-- > 1 && unit.empty();) {
    if (!MillimetresPer(words[i]) && !MillisecondsPer(words[i])) continue;
    unit = std::exchange(words[i], {});
    if (words[i - 1] == "in") words[i - 1].clear();
  }
  for (const std::string& word : words) stem += word;
}

bool MarksNoActivation(std::string_view tag) {
  return IsOneOf(Name(tag).stem,
                 {"landmark", "locationonly", "floating", "scar", "transientevent"});
}

std::optional<bool> FlagKeeps(std::string_view stem) {
  // VTK's filters that resample or interpolate put 0 where they find no value, and say so in a
  // mask.
  if (IsOneOf(stem, {"valid", "isvalid", "latvalid", "validlat", "utilized", "include", "included",
                     "vtkvalidpointmask", "validpointmask"})) {
    return true;
  }
  if (IsOneOf(stem, {"deleted", "exclude", "excluded", "invalid", "retracted", "withdrawn",
                     "landmark"})) {
    return false;
  }
  return std::nullopt;
}

std::string_view WithoutOrdinal(std::string_view wanted) {
  const std::size_t mark = wanted.rfind('#');
  const bool numbered = mark != std::string_view::npos && ParseCount(wanted.substr(mark + 1));
  return numbered ? wanted.substr(0, mark) : wanted;
}

std::optional<std::size_t> FindLat(const std::vector<std::string>& names, std::string_view wanted) {
  if (IsVoltageName(wanted)) {
    throw ReadError("--lat-name " + Quoted(wanted) + " is a voltage, not a time. Export LAT");
  }
  if (IsScoreName(wanted)) {
    throw ReadError("--lat-name " + Quoted(wanted) + " is a score, not a time. Export LAT");
  }
  const bool exact = !wanted.empty() && std::ranges::find(names, wanted) != names.end();
  if (const std::string_view plain = WithoutOrdinal(wanted); !exact && plain != wanted) {
    const auto ordinal = ParseCount(wanted.substr(plain.size() + 1));
    for (std::size_t i = 0, seen = 0; i < names.size(); ++i) {
      if (names[i] == plain && ++seen == ordinal) return i;
    }
  }
  const auto wanted_words = NameWords(wanted);
  const auto matches = [&](const std::string& name) {
    if (wanted.empty()) return IsLatName(Name(name));
    return exact ? name == wanted : NameWords(name) == wanted_words;
  };
  std::optional<std::size_t> index;
  std::vector<std::string> found;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!matches(names[i])) continue;
    index = i;
    found.push_back(names[i]);
  }
  if (found.size() > 1) {
    throw ReadError("any of " + QuotedList(WithOrdinals(found)) +
                    " could be LAT. Name one with --lat-name");
  }
  return index;
}

}  // namespace nexttouch::formats
