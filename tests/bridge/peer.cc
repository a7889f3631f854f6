// A mapping system's end of a link, on the OpenIGTLink library's own sockets and messages.
// Usage: igtl_peer PORT calls a loopback port, and igtl_peer alone listens and prints its port.
//
// Each line of standard input is a command. In a text, both ways, '|' stands for a line's end.
//   TRANSFORM DEVICE x y z             TDATA DEVICE (x y z)...
//   STRING DEVICE text                 POINT DEVICE (name x y z radius)...
//   POLYDATA DEVICE COUNT (x y z)... (polygon|strip COUNT index...)...
//   receive                            prints the next message in the same form

#include <igtlClientSocket.h>
#include <igtlMessageHeader.h>
#include <igtlPointMessage.h>
#include <igtlPolyDataMessage.h>
#include <igtlServerSocket.h>
#include <igtlStringMessage.h>
#include <igtlTrackingDataMessage.h>
#include <igtlTransformMessage.h>
#include <netinet/in.h>

#include <algorithm>
#include <array>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using MessagePointer = igtl::MessageBase::Pointer;

constexpr int kPatienceMs = 60'000;

void Require(bool holds, const char* complaint) {
  if (!holds) throw std::runtime_error(complaint);
}

// The library's CreateServer would listen on every interface.
class LoopbackServer : public igtl::ServerSocket {
 public:
  LoopbackServer() {
    m_SocketDescriptor = CreateSocket();
    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    Require(bind(m_SocketDescriptor, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0 &&
                Listen(m_SocketDescriptor) == 0,
            "cannot listen");
  }
};

igtl::ClientSocket::Pointer AnswerCall() {
  const igtl::ServerSocket::Pointer server = new LoopbackServer;
  server->UnRegister();  // An object starts with one reference, and the pointer has added its own.
  std::cout << server->GetServerPort() << '\n';
  igtl::ClientSocket::Pointer socket = server->WaitForConnection(kPatienceMs);
  Require(socket.IsNotNull(), "nobody called");
  return socket;
}

igtl::ClientSocket::Pointer Call(int port) {
  igtl::ClientSocket::Pointer socket = igtl::ClientSocket::New();
  Require(socket->ConnectToServer("127.0.0.1", port) == 0, "cannot connect");
  return socket;
}

MessagePointer MakeTransform(std::istream& words) {
  const auto message = igtl::TransformMessage::New();
  std::array<float, 3> at{};
  words >> at[0] >> at[1] >> at[2];
  message->SetPosition(at.data());
  return message.GetPointer();
}

MessagePointer MakeTrackingData(std::istream& words) {
  const auto message = igtl::TrackingDataMessage::New();
  for (std::array<float, 3> at{}; words >> at[0] >> at[1] >> at[2];) {
    auto element = igtl::TrackingDataElement::New();
    element->SetPosition(at.data());
    message->AddTrackingDataElement(element);
  }
  return message.GetPointer();
}

MessagePointer MakeString(std::istream& words) {
  const auto message = igtl::StringMessage::New();
  std::string text;
  std::getline(words >> std::ws, text);
  std::ranges::replace(text, '|', '\n');
  message->SetString(text);
  return message.GetPointer();
}

MessagePointer MakePoints(std::istream& words) {
  const auto message = igtl::PointMessage::New();
  std::string name;
  float radius = 0;
  for (std::array<float, 3> at{}; words >> name >> at[0] >> at[1] >> at[2] >> radius;) {
    auto element = igtl::PointElement::New();
    element->SetName(name.c_str());
    element->SetPosition(at.data());
    element->SetRadius(radius);
    message->AddPointElement(element);
  }
  return message.GetPointer();
}

MessagePointer MakePolyData(std::istream& words) {
  const auto points = igtl::PolyDataPointArray::New();
  int count = 0;
  words >> count;
  for (std::array<float, 3> at{}; count > 0 && words >> at[0] >> at[1] >> at[2]; --count) {
    points->AddPoint(at.data());
  }
  const auto polygons = igtl::PolyDataCellArray::New();
  const auto strips = igtl::PolyDataCellArray::New();
  for (std::string kind; words >> kind >> count;) {
    std::vector<igtlUint32> cell(count);
    for (igtlUint32& index : cell) words >> index;
    (kind == "strip" ? strips : polygons)->AddCell(count, cell.data());
  }
  const auto message = igtl::PolyDataMessage::New();
  message->SetPoints(points);
  message->SetPolygons(polygons);
  message->SetTriangleStrips(strips);
  return message.GetPointer();
}

MessagePointer Make(const std::string& type, std::istream& words) {
  if (type == "TRANSFORM") return MakeTransform(words);
  if (type == "TDATA") return MakeTrackingData(words);
  if (type == "STRING") return MakeString(words);
  if (type == "POINT") return MakePoints(words);
  Require(type == "POLYDATA", "no such command");
  return MakePolyData(words);
}

template <class Message>
Message::Pointer ReceiveBody(igtl::Socket& socket, const igtl::MessageHeader* header) {
  typename Message::Pointer message = Message::New();
  message->SetMessageHeader(header);
  message->AllocatePack();
  const int size = message->GetPackBodySize();
  Require(size > 0, "the library drops a message with an empty body");
  Require(socket.Receive(message->GetPackBodyPointer(), size) == size, "no body came");
  Require((message->Unpack(/*crccheck=*/1) & igtl::MessageHeader::UNPACK_BODY) != 0, "bad CRC");
  return message;
}

void PrintNext(igtl::Socket& socket) {
  const auto header = igtl::MessageHeader::New();
  header->InitPack();
  Require(socket.Receive(header->GetPackPointer(), header->GetPackSize()) == header->GetPackSize(),
          "no header came");
  header->Unpack();
  const std::string type = header->GetDeviceType();
  std::cout << type << ' ' << header->GetDeviceName();
  if (type == "STRING") {
    std::string text = ReceiveBody<igtl::StringMessage>(socket, header)->GetString();
    std::ranges::replace(text, '\n', '|');
    std::cout << ' ' << text;
  } else if (type == "POINT") {
    const auto points = ReceiveBody<igtl::PointMessage>(socket, header);
    for (int i = 0; i < points->GetNumberOfPointElement(); ++i) {
      igtl::PointElement::Pointer element;
      points->GetPointElement(i, element);
      std::array<igtlUint8, 4> colour{};
      element->GetRGBA(colour.data());
      if (colour.back() == 0) continue;  // As Slicer hides it.
      std::array<float, 3> at{};
      element->GetPosition(at.data());
      std::cout << ' ' << element->GetName() << ' ' << at[0] << ' ' << at[1] << ' ' << at[2] << ' '
                << element->GetRadius();
    }
  } else if (type.empty()) {  // Header version 2, which the library does not read.
    socket.Skip(header->GetBodySizeToRead(), 0);
  } else {
    Require(type == "STT_TDATA", "a message of a strange type came");
    std::cout << ReceiveBody<igtl::StartTrackingDataMessage>(socket, header)->GetResolution();
  }
  std::cout << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
  std::cout << std::unitbuf;
  const igtl::ClientSocket::Pointer socket = argc > 1 ? Call(std::stoi(argv[1])) : AnswerCall();
  socket->SetTimeout(kPatienceMs);
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream words(line);
    std::string type;
    std::string device;
    words >> type >> device;
    if (type == "receive") {
      PrintNext(*socket);
      continue;
    }
    const MessagePointer message = Make(type, words);
    message->SetDeviceName(device.c_str());
    message->SetTimeStamp(0, 0);  // The library leaves it uninitialised.
    message->Pack();
    Require(socket->Send(message->GetPackPointer(), message->GetPackSize()) != 0, "cannot send");
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
