// MATLAB files of versions 5 to 7, as MathWorks' "MAT-File Format" describes them. matio makes
// system calls for each byte of a compressed struct, and takes seconds over a dense map.

#include <utf8cpp/utf8/unchecked.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <istream>
#include <memory>
#include <utility>

#include "client/formats/src/budget.h"
#include "client/formats/src/file.h"
#include "client/formats/src/matlab/arrays.h"
#include "client/formats/src/scanner.h"
#include "client/utf8.h"

namespace nexttouch::formats {
namespace {

constexpr std::size_t kChunkBytes = 1 << 16;
constexpr NumberType kWord{NumberType::kUnsigned, 4};

enum ElementType : std::uint8_t { kMatrixElement = 14, kCompressedElement = 15, kUtf8Element = 16 };
enum Class : std::uint8_t { kCell = 1, kStruct = 2, kChar = 4, kDouble = 6, kUint64 = 15 };

[[noreturn]] void ThrowDamaged() {
  throw ReadError("the MATLAB file is damaged or ends too soon. Copy or export it again");
}

// How an element's numbers or characters are stored.
NumberType StoredType(std::size_t element_type) {
  constexpr std::array<std::string_view, 19> kNames{
      "", "int8", "uint8", "int16",  "uint16", "int32", "uint32", "float",  "",      "double",
      "", "",     "int64", "uint64", "",       "",      "uint8",  "uint16", "uint32"};
  static const auto kTypes = [&] {
    std::array<std::optional<NumberType>, kNames.size()> types;
    std::ranges::transform(kNames, types.begin(), NumberTypeNamed);
    return types;
  }();
  const auto type = element_type < kTypes.size() ? kTypes[element_type] : std::nullopt;
  if (!type) ThrowDamaged();
  return *type;
}

// Turns the bytes of each character into its number, so that the rows of a matrix line up.
void JoinUtf8(std::vector<double>& codes) {
  std::string bytes(codes.size(), 0);
  std::ranges::transform(codes, bytes.begin(),
                         [](double code) { return static_cast<char>(static_cast<int>(code)); });
  if (IsUtf8(bytes))
    codes.erase(utf8::unchecked::utf8to32(bytes.begin(), bytes.end(), codes.begin()), codes.end());
}

// The bytes of one variable, inflated as they are needed.
class Input {
 public:
  Input(std::istream& file, std::size_t stored_bytes, bool compressed)
      : file_(file), stored_left_(stored_bytes), compressed_(compressed) {
    if (inflateInit(&inflater_) != Z_OK) ThrowDamaged();
  }
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;
  ~Input() { inflateEnd(&inflater_); }

  // Valid until the next call.
  std::string_view Take(std::size_t count) {
    if (count > kChunkBytes) ThrowDamaged();
    if (buffer_.size() - at_ < count) buffer_.erase(0, std::exchange(at_, 0));
    while (buffer_.size() - at_ < count) Refill();
    at_ += count;
    position_ += count;
    return std::string_view(buffer_).substr(at_ - count, count);
  }

  void SkipTo(std::size_t position) {
    while (position_ < position) Take(std::min(position - position_, kChunkBytes));
  }

  // Only the checksum at its end shows that compressed data was sound.
  void Verify() {
    for (; compressed_ && !ended_; buffer_.clear()) Refill();
  }

  [[nodiscard]] std::size_t position() const { return position_; }

 private:
  void ReadStored() {
    stored_.resize(std::min(stored_left_, kChunkBytes));
    stored_left_ -= stored_.size();
    if (stored_.empty() || !file_.read(stored_.data(), std::ssize(stored_))) ThrowDamaged();
    inflater_.next_in = reinterpret_cast<Bytef*>(stored_.data());
    inflater_.avail_in = stored_.size();
  }

  void Refill() {
    if (ended_) ThrowDamaged();
    if (!compressed_ || (inflater_.avail_in == 0 && stored_left_ > 0)) ReadStored();
    if (!compressed_) {
      buffer_ += stored_;
      return;
    }
    buffer_.resize(buffer_.size() + kChunkBytes);
    inflater_.next_out = reinterpret_cast<Bytef*>(&buffer_[buffer_.size() - kChunkBytes]);
    inflater_.avail_out = kChunkBytes;
    const int status = inflate(&inflater_, Z_NO_FLUSH);
    ended_ = status == Z_STREAM_END;
    if (status != Z_OK && !ended_) ThrowDamaged();
    buffer_.erase(buffer_.size() - inflater_.avail_out);
  }

  std::istream& file_;
  std::size_t stored_left_;
  bool compressed_;
  bool ended_ = false;
  z_stream inflater_{};
  std::string stored_;
  std::string buffer_;
  std::size_t at_ = 0;  // In the buffer.
  std::size_t position_ = 0;
};

// A variable or a part of one. Objects and the like are left empty.
struct Node {
  std::size_t kind = 0;  // A Class.
  Matrix numbers;
  bool only_middle_column = false;
  std::vector<std::string> fields;
  std::vector<Node> children;  // Cells, or the fields of one struct after another.
};

class Parser {
 public:
  Parser(Input& input, Storage storage) : input_(input), storage_(storage) {}

  struct Tag {
    std::size_t type = 0;
    std::size_t bytes = 0;
    std::size_t end = 0;  // With its padding.
  };

  // An element of up to four bytes has its size and type in one word.
  Tag ReadTag() {
    const std::size_t first = Word();
    if (first >> 16U != 0) return {first & 0xFFFFU, first >> 16U, input_.position() + 4};
    const std::size_t bytes = Word();
    return {first, bytes, input_.position() + (bytes + 7) / 8 * 8};
  }

  // What follows a matrix's tag. A variable that no reader wants is left unread.
  Node ReadMatrix(const Tag& tag, int depth, bool in_array, std::string& name) {
    constexpr int kDeepest = 8;
    constexpr std::size_t kComplexFlag = 0x800;
    if (tag.type != kMatrixElement) ThrowDamaged();
    Node node;
    const std::size_t flags = tag.bytes == 0 ? 0 : Sizes().at(0);
    const std::size_t kind = flags & 0xFFU;
    const bool is_plain = kind == kChar || (kind >= kDouble && kind <= kUint64);
    if ((!is_plain && kind != kCell && kind != kStruct) || (flags & kComplexFlag) != 0 ||
        depth > kDeepest) {
      if (depth > 0) input_.SkipTo(tag.end);
      return node;
    }
    const std::vector<std::size_t> sizes = Sizes();
    name = Text();
    if (depth == 0 && !IsOneOf(name, {"userdata", "data"})) return node;
    node.kind = kind;
    if (is_plain) {
      ReadNumbers(sizes[0], in_array, node);
    } else {
      ReadChildren(sizes, depth, in_array, node);
    }
    return node;
  }

 private:
  std::size_t Word() { return Scanner(input_.Take(4), storage_).Number(kWord); }

  std::vector<std::size_t> Sizes() {
    const Tag tag = ReadTag();
    if (tag.bytes < 4 || tag.bytes > 256) ThrowDamaged();
    std::vector<std::size_t> sizes(tag.bytes / 4);
    for (std::size_t& size : sizes) size = Word();
    input_.SkipTo(tag.end);
    return sizes;
  }

  std::string Text() {
    const Tag tag = ReadTag();
    std::string text(input_.Take(tag.bytes));
    input_.SkipTo(tag.end);
    return text;
  }

  void ReadChildren(const std::vector<std::size_t>& sizes, int depth, bool in_array, Node& node) {
    std::size_t count = 1;
    for (const std::size_t size : sizes) count = std::min(count * size, kMaxBytes);
    if (node.kind == kStruct) {
      const std::size_t width = std::max<std::size_t>(Sizes()[0], 1);
      const std::string names = Text();
      for (std::size_t at = 0; at < names.size(); at += width) {
        Budget::Draw(2 * sizeof(std::string) + std::min(width, names.size()));
        node.fields.emplace_back(names, at, std::min(names.find('\0', at) - at, width));
      }
      in_array = in_array || count > 1;
      count *= node.fields.size();
    }
    std::string unnamed;
    for (std::size_t i = 0; i < count; ++i) {
      Push(node.children, ReadMatrix(ReadTag(), depth + 1, in_array, unnamed));
    }
  }

  // Signals are most of a file, and are not kept. What is wanted is a few columns or rows wide, or
  // in an array of structs a few numbers in all.
  void ReadNumbers(std::size_t rows, bool in_array, Node& node) {
    constexpr std::size_t kFew = 8;
    const Tag tag = ReadTag();
    const NumberType type = StoredType(tag.type);
    std::size_t count = in_array && tag.bytes > kFew * type.bytes ? 0 : tag.bytes / type.bytes;
    if (node.kind != kChar && count > 0 && (rows == 0 || count % rows != 0)) ThrowDamaged();
    node.only_middle_column = node.kind != kChar && rows > kFew && count / rows > kFew;
    if (node.only_middle_column) {
      input_.SkipTo(input_.position() + count / rows / 2 * rows * type.bytes);
      count = rows;
    }
    node.numbers.rows = count > 0 ? rows : 0;
    MakeRoom(node.numbers.values, count);
    for (std::size_t i = 0; i < count; ++i) {
      node.numbers.values.push_back(Scanner(input_.Take(type.bytes), storage_).Number(type));
    }
    if (tag.type == kUtf8Element) JoinUtf8(node.numbers.values);
    input_.SkipTo(tag.end);
  }

  Input& input_;
  Storage storage_;
};

// The fields at `path` below `node`, one for each struct on the way. Null where one has none.
void Collect(const Node& node, std::string_view path, std::vector<const Node*>& found) {
  const std::string_view name = path.substr(0, path.find('.'));
  const std::size_t field = std::ranges::find(node.fields, name) - node.fields.begin();
  if (path.empty() || field == node.fields.size()) {
    found.push_back(path.empty() ? &node : nullptr);
    return;
  }
  for (std::size_t i = field; i < node.children.size(); i += node.fields.size()) {
    Collect(node.children[i], path.substr(std::min(path.size(), name.size() + 1)), found);
  }
}

// A cell may hold a cell of texts in turn, which are then parted by line ends.
void AddTexts(const Node& cells, double end_mark, std::vector<double>& characters) {
  for (const Node& cell : cells.children) {
    if (cell.kind == kCell) AddTexts(cell, '\n', characters);
    if (cell.kind == kChar) AddRows(cell.numbers, '\n', characters);
    Push(characters, end_mark);
  }
}

Matrix Whole(const Node* node) {
  if (!node || node->kind == kChar || node->only_middle_column) return {};
  Budget::Draw(node->numbers.values.size(), sizeof(double));
  return node->numbers;
}

Matrix FetchFrom(const Node& root, const Field& field) {
  std::vector<const Node*> found;
  Collect(root, field.path, found);
  Matrix matrix{field.rows, {}};
  if (field.part == Field::kEach) {
    for (const Node* const node : found) AddColumn(matrix, Whole(node).values);
    return matrix;
  }
  if (found.size() != 1 || !found[0]) return {};
  if (field.part == Field::kWhole) return Whole(found[0]);
  if (field.part == Field::kTexts) {
    if (found[0]->kind == kChar) AddRows(found[0]->numbers, 0, matrix.values);
    AddTexts(*found[0], 0, matrix.values);
    return matrix;
  }
  const Matrix& numbers = found[0]->numbers;
  matrix.rows = numbers.columns() > 0 ? numbers.rows : 0;
  MakeRoom(matrix.values, matrix.rows);
  for (std::size_t row = 0; row < matrix.rows; ++row) {
    matrix.values.push_back(numbers.At(row, numbers.columns() / 2));
  }
  return matrix;
}

}  // namespace

Fetch OpenClassic(std::istream& file, bool big_endian) {
  const Storage storage = big_endian ? Storage::kBigEndian : Storage::kLittleEndian;
  const std::size_t size = file.seekg(0, std::ios::end).tellg();
  auto root = std::make_shared<Node>();  // A struct of the variables.
  for (std::size_t at = kMatlabHeaderBytes; at + 8 <= size;) {
    std::string words(8, 0);
    file.seekg(static_cast<std::streamoff>(at)).read(words.data(), 8);
    const std::vector<double> tag = Scanner(words, storage).Numbers(2, kWord);
    const auto [type, bytes] = std::pair<std::size_t, std::size_t>(tag[0], tag[1]);
    at += words.size() + bytes;
    if (at > size) ThrowDamaged();
    if (bytes == 0) continue;

    Input input(file, bytes, type == kCompressedElement);
    Parser parser(input, storage);
    std::string name;
    Node variable = parser.ReadMatrix(
        type == kCompressedElement ? parser.ReadTag() : Parser::Tag{type, bytes, bytes}, 0,
        /*in_array=*/false, name);
    if (variable.kind == 0) continue;
    input.Verify();
    root->fields.push_back(name);
    root->children.push_back(std::move(variable));
  }
  return [root](const Field& field) { return FetchFrom(*root, field); };
}

}  // namespace nexttouch::formats
