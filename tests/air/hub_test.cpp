#include "air/hub.hpp"

#include <gmock/gmock.h>

#include <future>
#include <mutex>
#include <thread>

#include "core/error.hpp"
#include "core/hex.hpp"
#include "core/scratch_folder.hpp"
#include "radio/loopback/loopback_radio.hpp"
#include "radio/loopback/zmq_sockets.hpp"

namespace talkaround::air {
namespace {

using radio::HubFrame;
using radio::HubFrameType;
using radio::LoopbackRadio;
using testing::Contains;
using testing::HasSubstr;
using testing::ThrowsMessage;

void ignore(const std::string& /*notice*/) {}

/// A hub with sites a and b, on a thread of its own.
class RunningHub {
 public:
  explicit RunningHub(const std::string& address, Duration patience = 30s)
      : hub_({.sites = {{"a", {1000}}, {"b", {500'000}}}, .links = {{0, 1, 0, 40}}},
             {.address = address,
              .duration_s = INFINITY,
              .keeps_wall_time = true,
              .patience = patience},
             [this](const std::string& notice) {
               const std::scoped_lock lock(mutex_);
               notices_.push_back(notice);
             }),
        address_(hub_.address()),
        thread_([this](const std::stop_token& stop) { hub_.run(stop, [](double) {}); }) {}

  const std::string& address() const { return address_; }

  std::vector<std::string> notices() {
    const std::scoped_lock lock(mutex_);
    return notices_;
  }

 private:
  std::mutex mutex_;
  std::vector<std::string> notices_;
  Hub hub_;
  std::string address_;
  std::jthread thread_;
};

SampleIndex skip_packets(LoopbackRadio& radio, int packets) {
  SampleIndex end = 0;
  while (packets-- > 0) {
    end = radio.receive().value().end();
  }
  return end;
}

TEST(Hub, CarriesABurstOverEveryTransport) {
  const ScratchFolder folder;
  for (const std::string& address : {std::string("inproc://hub"), std::string("tcp://127.0.0.1:*"),
                                     "ipc://" + (folder.path() / "hub").string()}) {
    const RunningHub hub(address);
    LoopbackRadio b({hub.address(), "b"}, ignore);
    b.receive();
    auto sender = std::async([&] {
      LoopbackRadio a({hub.address(), "a"}, ignore);
      const SampleIndex start = a.receive().value().end() + 1250;
      a.transmit({start, std::vector<Sample>(10, 1)});
      skip_packets(a, 8);
      return start;
    });
    SampleIndex heard = 0;
    while (heard == 0) {
      const radio::SampleBlock packet = b.receive().value();
      const auto loud =
          std::ranges::find_if(packet.samples, [](Sample s) { return std::abs(s) > 0.05; });
      heard = loud == packet.samples.end() ? 0 : packet.first + (loud - packet.samples.begin());
    }
    skip_packets(b, 20);
    EXPECT_EQ(heard - 500'000, sender.get() - 1000) << address;
  }
}

TEST(Hub, ABurstInsideTheLeadIsDroppedAndCounted) {
  const RunningHub hub("inproc://hub");
  LoopbackRadio a({hub.address(), "a"}, ignore);
  const SampleIndex now = skip_packets(a, 2);
  a.transmit({now + 1250, std::vector<Sample>(10)});
  EXPECT_EQ(a.counters().late_bursts, 0);
  a.transmit({now + 1249, std::vector<Sample>(10)});
  EXPECT_EQ(a.counters().late_bursts, 1);
}

TEST(Hub, GoesOnWithoutAStalledRadioNamesItAndTakesItBack) {
  RunningHub hub("inproc://hub", 300ms);
  LoopbackRadio a({hub.address(), "a"}, ignore);
  const SampleIndex stalled_at = skip_packets(a, 4);
  {
    LoopbackRadio b({hub.address(), "b"}, ignore);
    skip_packets(b, 100);
  }
  EXPECT_THAT(hub.notices(), Contains(HasSubstr("waited 0.3 s for a")));
  EXPECT_GT(skip_packets(a, 8), stalled_at + 100 * 250);
  EXPECT_GE(a.counters().overflows, 1);
}

TEST(Hub, ARestartedRadioTakesItsSiteOver) {
  const RunningHub hub("inproc://hub");
  LoopbackRadio crashed({hub.address(), "a"}, ignore);
  const SampleIndex crashed_at = skip_packets(crashed, 4);
  LoopbackRadio restarted({hub.address(), "a"}, ignore);
  EXPECT_GT(skip_packets(restarted, 20), crashed_at);
  EXPECT_THAT([&] { skip_packets(crashed, 8); }, ThrowsMessage<RunError>(HasSubstr("same name")));
}

TEST(Hub, ARadioOutlivesARestartOfTheHubAndItsTimeRunsOn) {
  const ScratchFolder folder;
  const std::string address = "ipc://" + (folder.path() / "hub").string();
  LoopbackRadio a({address, "a"}, ignore);
  {
    // Dies without a word, far into its run.
    radio::HubSocket first = radio::HubSocket::listen(address);
    auto packet = std::async([&] { return skip_packets(a, 1); });
    const std::string peer = first.receive(30s).value().peer;
    first.send({HubFrameType::received, 42, 9'000'000, std::vector<Sample>(250)}, peer);
    ASSERT_EQ(packet.get(), 9'000'250);
  }
  const RunningHub second(address);
  EXPECT_GT(skip_packets(a, 1), 9'000'500);
  EXPECT_EQ(a.counters().overflows, 1);
}

TEST(Hub, RefusesAnUnknownNameAndTooShortALead) {
  const RunningHub hub("inproc://hub");
  EXPECT_THAT(
      [&] {
        LoopbackRadio({hub.address(), "z"}, ignore).receive();
      },
      ThrowsMessage<RunError>(HasSubstr("no node \"z\", only a, b")));
  EXPECT_THAT(
      [&] {
        LoopbackRadio({hub.address(), "a", 3ms}, ignore).receive();
      },
      ThrowsMessage<RunError>(HasSubstr("is set up for 5 ms")));
}

TEST(Hub, NamesWhoNeverCame) {
  Hub hub({.sites = {{"a"}, {"b"}}},
          {.address = "inproc://hub", .duration_s = 1, .needs_everyone = true, .patience = 50ms},
          ignore);
  EXPECT_THAT([&] { hub.run({}, [](double) {}); }, ThrowsMessage<RunError>(HasSubstr("for a, b")));
}

TEST(Hub, ARadioGivesUpOnAnAbsentHubAndNamesIt) {
  EXPECT_THAT(
      [] {
        LoopbackRadio({"inproc://nobody", "a", 5ms, 50ms}, ignore).receive();
      },
      ThrowsMessage<RunError>(HasSubstr("no answer from the air at inproc://nobody")));
}

TEST(HubSocket, InMemoryARadioMayComeFirstAndAnAddressHasOneHub) {
  using radio::HubSocket;
  HubSocket early = HubSocket::connect("inproc://hub");
  early.send({HubFrameType::hello});
  HubSocket hub = HubSocket::listen("inproc://hub");
  EXPECT_THAT([] { HubSocket::listen("inproc://hub"); },
              ThrowsMessage<RunError>(HasSubstr("in use")));
  const std::string early_peer = hub.receive(0s).value().peer;

  HubSocket::connect("inproc://hub").send({HubFrameType::goodbye});
  hub.send({HubFrameType::refused}, hub.receive(0s).value().peer);
  hub.send({HubFrameType::end}, early_peer);
  EXPECT_EQ(radio::decode_hub_frame(early.receive(0s).value().bytes).type, HubFrameType::end);
  EXPECT_FALSE(early.receive(0s));
}

TEST(HubFrame, KeepsItsLayout) {
  const HubFrame frame{HubFrameType::burst, 7, 258, {{1, -2}}};
  EXPECT_EQ(to_hex(encode(frame)),
            "544b4152"
            "0100"
            "0200"
            "90d0030000000000"
            "0700000000000000"
            "0201000000000000"
            "0000803f000000c0");
  EXPECT_EQ(radio::decode_hub_frame(encode(frame)), frame);
}

TEST(HubFrame, DamageIsNamed) {
  const auto expect_refusal = [](std::size_t position, std::size_t size, const char* cause) {
    Bytes bytes = encode(HubFrame{HubFrameType::burst, 7, 258, {{1, -2}}});
    bytes[position] ^= 0x80;
    bytes.resize(size);
    EXPECT_THAT([&] { radio::decode_hub_frame(bytes); }, ThrowsMessage<RunError>(HasSubstr(cause)));
  };
  expect_refusal(0, 40, "not a Talkaround");
  expect_refusal(39, 5, "not a Talkaround");
  expect_refusal(4, 40, "version 129");
  expect_refusal(6, 40, "unknown type");
  expect_refusal(8, 40, "249872 samples a second");
  expect_refusal(31, 40, "impossible sample time");
  expect_refusal(39, 37, "whole number of samples");
}

TEST(SamplePort, WhatAStalledListenerDoesNotGetIsCounted) {
  radio::SamplePublisher port("inproc://port");
  const auto context = radio::shared_zmq_context();
  zmq::socket_t listener(*context, zmq::socket_type::sub);
  listener.set(zmq::sockopt::subscribe, "");
  listener.connect("inproc://port");
  const std::vector<Sample> block(100);
  zmq::message_t message;
  // Nothing is sent, or lost, until the subscription has arrived.
  do {
    port.send(block);
  } while (!listener.recv(message, zmq::recv_flags::dontwait));
  for (int count = 0; count < 5000; ++count) {
    port.send(block);
  }
  std::int64_t received = 0;
  while (listener.recv(message, zmq::recv_flags::dontwait)) {
    received += static_cast<std::int64_t>(message.size() / sizeof(Sample));
  }
  EXPECT_GT(port.dropped_samples(), 0);
  EXPECT_EQ(received + port.dropped_samples(), 500'000);
}

}  // namespace
}  // namespace talkaround::air
