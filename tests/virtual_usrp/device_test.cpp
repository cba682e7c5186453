#include <gmock/gmock.h>

#include <uhd/exception.hpp>
#include <uhd/usrp/multi_usrp.hpp>
#include <uhd/version.hpp>

#include "tests/support/lone_usrp.hpp"
#include "virtual_usrp/stream_info.hpp"

namespace talkaround::virtual_usrp {
namespace {

using Usrp = uhd::usrp::multi_usrp;
using Report = uhd::async_metadata_t;
using testing::ElementsAre;

constexpr auto acknowledged = Report::EVENT_CODE_BURST_ACK;
constexpr auto too_late = Report::EVENT_CODE_TIME_ERROR;

/// Through libuhd alone, as any program of UHD's would use it.
class VirtualUsrp : public test::LoneUsrp {
 protected:
  static Usrp::sptr open(const std::string& args) {
    Usrp::sptr usrp = Usrp::make(radio::with_built_in_usrp(args_with(args)));
    usrp->set_rx_freq(air_hz);
    usrp->set_tx_freq(air_hz);
    return usrp;
  }

  static uhd::stream_args_t floats(const std::string& args = "") {
    uhd::stream_args_t stream("fc32");
    stream.args = args;
    return stream;
  }

  static uhd::rx_streamer::sptr start(Usrp& usrp, const uhd::stream_args_t& args = floats()) {
    uhd::rx_streamer::sptr receiver = usrp.get_rx_stream(args);
    receiver->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
    return receiver;
  }

  static std::vector<Sample> take(uhd::rx_streamer& receiver, std::size_t count) {
    std::vector<Sample> samples(count);
    uhd::rx_metadata_t metadata;
    EXPECT_EQ(receiver.recv(samples.data(), count, metadata, 30), count);
    return samples;
  }

  /// Joins the air, whose time the device then has.
  static uhd::tx_streamer::sptr join(Usrp& usrp, const std::string& args = "") {
    uhd::tx_streamer::sptr transmitter = usrp.get_tx_stream(floats(args));
    const Sample unused;
    transmitter->send(&unused, 0, {});
    return transmitter;
  }

  static void send(uhd::tx_streamer& transmitter, SampleIndex first, std::size_t count) {
    const std::vector<Sample> burst(count, 0.01f);
    uhd::tx_metadata_t metadata;
    metadata.has_time_spec = metadata.end_of_burst = true;
    metadata.time_spec = uhd::time_spec_t::from_ticks(first, sample_rate_hz);
    EXPECT_EQ(transmitter.send(burst.data(), count, metadata, 30), count);
  }

  static std::vector<Report::event_code_t> reports(uhd::tx_streamer& transmitter,
                                                   std::size_t count) {
    std::vector<Report::event_code_t> codes;
    for (Report report{}; codes.size() < count && transmitter.recv_async_msg(report, 30);) {
      codes.push_back(report.event_code);
    }
    return codes;
  }

  static SampleIndex now(Usrp& usrp) { return usrp.get_time_now().to_ticks(sample_rate_hz); }

  static double level_dbfs(const std::vector<Sample>& samples) {
    double energy = 0;
    for (const Sample sample : samples) {
      energy += std::norm(sample);
    }
    return power_to_db(energy / static_cast<double>(samples.size()));
  }

  /// The strongest that it hears of a burst of its own at -40 dBFS.
  static double own_burst_dbfs(Usrp& usrp) {
    const auto receiver = start(usrp);
    const auto transmitter = join(usrp);
    send(*transmitter, now(usrp) + 100, 2000);
    return 2 * power_to_db(std::abs(std::ranges::max(
                   take(*receiver, 4000), {}, [](Sample sample) { return std::norm(sample); })));
  }
};

TEST_F(VirtualUsrp, RunsOnTheUhdThatItWasCompiledFor) {
  EXPECT_EQ(uhd::get_abi_string(), UHD_VERSION_ABI_STRING);
}

TEST_F(VirtualUsrp, ABurstThatOverlapsOrTouchesTheLastGetsATimeError) {
  start_air();
  for (const std::string model : {"b200", "n210", "x310"}) {
    const Usrp::sptr usrp = open("model=" + model);
    const auto transmitter = join(*usrp);
    const SampleIndex first = now(*usrp) + 1000;
    for (const SampleIndex start : {0, 290, 300, 301}) {
      send(*transmitter, first + start, 300);
    }
    EXPECT_THAT(reports(*transmitter, 4),
                ElementsAre(acknowledged, too_late, too_late, acknowledged))
        << model;
  }
}

TEST_F(VirtualUsrp, LatePacketsAreDroppedOneByOneUnlessTheModelHeedsThePolicy) {
  start_air();
  const auto outcome = [](const std::string& model, const std::string& policy) {
    const Usrp::sptr usrp = open("model=" + model);
    const auto transmitter = join(*usrp, policy);
    const SampleIndex first = now(*usrp) - 3000;
    send(*transmitter, first, 4 * transmitter->get_max_num_samps());
    send(*transmitter, first + 9000, 10);
    send(*transmitter, first + 9100, 10);
    return reports(*transmitter, 3);
  };
  const std::string policy = "underflow_policy=next_burst";
  EXPECT_THAT(outcome("b200", ""), ElementsAre(too_late, too_late, acknowledged));
  EXPECT_THAT(outcome("b200", policy), ElementsAre(too_late, acknowledged, acknowledged));
  EXPECT_THAT(outcome("x310", policy), ElementsAre(too_late, too_late, acknowledged));
}

TEST_F(VirtualUsrp, RfnocModelsTakeTheirPacketLengthOnlyFromSetRxSpp) {
  start_air();
  const auto worst_lag_ms = [](Usrp& usrp, const uhd::stream_args_t& args) {
    const auto receiver = start(usrp, args);
    std::vector<Sample> samples(250);
    double worst_ms = 0;
    for (int read = 0; read < 20; ++read) {
      uhd::rx_metadata_t metadata;
      receiver->recv(samples.data(), samples.size(), metadata, 30, true);
      worst_ms =
          std::max(worst_ms, 1e3 * (usrp.get_time_now() - metadata.time_spec).get_real_secs());
    }
    return worst_ms;
  };
  for (const std::string model : {"b200", "n210", "x310", "n310", "e320", "x410"}) {
    const double packet_ms = model == "b200" || model == "n210" ? 1 : 8;
    EXPECT_NEAR(worst_lag_ms(*open("model=" + model), floats("spp=250")), 3.75 + packet_ms, 0.1)
        << model;
    const Usrp::sptr usrp = open("model=" + model);
    usrp->set_rx_spp(250, 0);
    uhd::stream_args_t named = floats();
    named.channels = {0};
    EXPECT_NEAR(worst_lag_ms(*usrp, named), 4.75, 0.1) << model;
  }
}

TEST_F(VirtualUsrp, WhatIsInTheFiltersAtTheEndOfABurstNeverLeaves) {
  start_air();
  const Usrp::sptr usrp = open("loop_db=0");
  usrp->set_tx_gain(30);
  const auto receiver = start(*usrp);
  const auto transmitter = join(*usrp);
  send(*transmitter, now(*usrp) + 1000, 300);
  EXPECT_EQ(std::ranges::count_if(take(*receiver, 4000),
                                  [](Sample each) { return std::abs(each) > 0.15; }),
            280);
}

TEST_F(VirtualUsrp, AnOlderModelsPacketIsSpoiltIfItOutgrowsItsFrame) {
  start_air();
  for (const auto& [model, is_spoilt] : {std::pair("n210", true), std::pair("x310", false)}) {
    const Usrp::sptr usrp = open(std::string("model=") + model);
    uhd::stream_args_t args = floats("spp=2500");
    args.channels = {0};
    std::vector<Sample> samples(10'000);
    uhd::rx_metadata_t metadata;
    EXPECT_EQ(start(*usrp, args)->recv(samples.data(), samples.size(), metadata, 30) < 10'000,
              is_spoilt);
  }
}

TEST_F(VirtualUsrp, ReceiveGainRaisesTheLevelUntilItClipsAtFullScale) {
  start_air({{.over_noise_db = 40, .offset_hz = 20e3}});
  const Usrp::sptr usrp = open("");
  const auto receiver = start(*usrp);
  EXPECT_NEAR(level_dbfs(take(*receiver, 2000)), -20, 0.1);
  usrp->set_rx_gain(15);
  EXPECT_NEAR(level_dbfs(take(*receiver, 2000)), -5, 0.1);
  usrp->set_rx_gain(40);
  const std::vector<Sample> overloaded = take(*receiver, 2000);
  const auto peak_of = [](Sample each) {
    return std::max(std::abs(each.real()), std::abs(each.imag()));
  };
  EXPECT_EQ(std::ranges::count(overloaded, 1.0f, peak_of), 2000);
}

TEST_F(VirtualUsrp, OnlyWhatItSendsOnFrequencyIsHeardAndTransmitGainRaisesIt) {
  start_air();
  const auto heard_dbfs = [](double gain_db, double offset_hz) {
    const Usrp::sptr usrp = open("loop_db=0");
    usrp->set_tx_gain(gain_db);
    usrp->set_tx_freq(air_hz + offset_hz);
    return own_burst_dbfs(*usrp);
  };
  EXPECT_NEAR(heard_dbfs(20, 0), -20, 0.5);
  EXPECT_NEAR(heard_dbfs(30, 0), -10, 0.5);
  EXPECT_LT(heard_dbfs(30, 1e6), -45);
}

TEST_F(VirtualUsrp, AToneLiesWhereTheTuningPutsItAtEveryRate) {
  start_air({{.over_noise_db = 50, .offset_hz = 20e3}});
  for (const auto& [wanted_hz, offset_hz] : {std::pair(250e3, 0.0), std::pair(250e3, 15e3),
                                             std::pair(200e3, -10e3), std::pair(1.3e6, 400e3)}) {
    const Usrp::sptr usrp = open("model=n210");
    usrp->set_rx_rate(wanted_hz);
    usrp->set_rx_freq({air_hz + offset_hz, 2e6});
    const std::vector<Sample> samples = take(*start(*usrp), 10'000);
    std::complex<double> turn;
    for (std::size_t index = 1; index < samples.size(); ++index) {
      turn += samples[index] * std::conj(samples[index - 1]);
    }
    EXPECT_NEAR(std::arg(turn) / two_pi * usrp->get_rx_rate(), 20e3 - offset_hz, 5) << wanted_hz;
    EXPECT_NEAR(level_dbfs(samples), -10, 0.1) << wanted_hz;
  }
}

TEST_F(VirtualUsrp, AnE320SendsNothingWhileItReceivesOnTheSamePort) {
  start_air();
  for (const auto& [model, antenna, sends] :
       {std::tuple("e320", "TX/RX", false), std::tuple("e320", "RX2", true),
        std::tuple("b200", "TX/RX", true)}) {
    const Usrp::sptr usrp = open(std::string("loop_db=0,model=") + model);
    usrp->set_rx_antenna(antenna);
    usrp->set_tx_gain(20);
    EXPECT_EQ(own_burst_dbfs(*usrp) > -30, sends) << model << " " << antenna;
  }
}

TEST_F(VirtualUsrp, GpsTimeThrowsWithoutAFix) {
  EXPECT_GT(open("")->get_mboard_sensor("gps_time").to_int(), 0);
  EXPECT_THROW(open("broken=gps")->get_mboard_sensor("gps_time"), uhd::value_error);
}

TEST(StreamInfo, IsFilledInWhateverItsSignature) {
  struct Plain {
    virtual ~Plain() = default;
    virtual std::string get_stream_info() = 0;
  };
  struct ByChannel {
    virtual ~ByChannel() = default;
    virtual std::vector<int> get_stream_info(std::size_t channel) const = 0;
  };
  EXPECT_EQ(WithStreamInfo<Plain>().get_stream_info(), "");
  EXPECT_THAT(WithStreamInfo<ByChannel>().get_stream_info(0), ElementsAre());
}

}  // namespace
}  // namespace talkaround::virtual_usrp
