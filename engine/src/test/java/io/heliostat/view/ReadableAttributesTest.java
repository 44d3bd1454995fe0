package io.heliostat.view;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.policy.Community;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReadableAttributesTest {
  private static final String VXLAN = "0x030c000000000008";

  private static ReadableAttributes of(
      List<String> communities, List<String> extended, String... other) {
    return new ReadableAttributes(
        new RouteAttributes(
            "192.0.2.1",
            null,
            "igp",
            "",
            null,
            null,
            null,
            List.of(),
            false,
            null,
            communities,
            extended,
            List.of(),
            List.of(other)));
  }

  @Test
  void aWellKnownCommunityHasItsName() {
    assertThat(
            of(List.of("65000:1", "65535:65281", "65535:666", "65535:9"), List.of()).communities())
        .containsExactly("65000:1", "no-export", "blackhole", "65535:9");
  }

  @ParameterizedTest
  @CsvSource({
    "target:65000:1, target:65000:1",
    "0x030c000000000008, encapsulation:vxlan",
    "0x030c000000000063, encapsulation:99",
    "0x060302005e005301, router-mac:02:00:5e:00:53:01",
    "0x0600000000000005, mac-mobility:5",
    "0x0600010000000000, mac-mobility:0:static",
    "0x0601010000000641, esi-label:100:single-active",
    "0x0602001122334455, es-import:00:11:22:33:44:55",
    "0x0604000605dc0000, evpn-layer2:mtu=1500:primary:control-word",
    "0x0608110000000000, arp-nd:router:flags=0x10",
    "0x030b4000fffffffe, color:4294967294:co=01",
    "0x030d000000000000, default-gateway",
    "0x4004fde84e9502f9, bandwidth:65000:10Gbps",
    "0x0004fde8483c7a00, bandwidth:65000:1.544Mbps",
    "0x0004fde87fc00000, bandwidth:65000:NaN",
    "0x4300000000000002, rpki:invalid",
    "0x8006000000000000, traffic-rate:discard",
    "0x8108c00002010007, redirect:192.0.2.1:7",
    "0x800a130205dc0000, layer2:encapsulation=19:mtu=1500:control-word",
    "0x7777000000000001, 0x7777000000000001"
  })
  void anExtendedCommunityIsOneWord(String stored, String words) {
    assertThat(of(List.of(), List.of(stored)).extendedCommunities()).containsExactly(words);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "22:0006000641c0000201 | pmsi ingress-replication 192.0.2.1 label 100",
        "22:0103000000c0000201e8010101 | pmsi pim-ssm sender 192.0.2.1 group 232.1.1.1 leaf-info-required",
        "22:000200000006000104c00002010002abcd | pmsi mldp-p2mp root 192.0.2.1 opaque 0xabcd",
        "23:00080016060a000000000001c00002090408030b000000000064 | tunnel vxlan endpoint 192.0.2.9 color 100",
        "26:01000b000000000000012c | aigp 300",
        "29:0402000370651b04040004c00002010400000180 | link-state name pe?, router-id 192.0.2.1, tlv-1024 0x80",
        "29:04470003000014044400040000001e044100044e9502f90440000400000005044800080000000700000009044b000730000000005dc1045a0004800004d2 | link-state igp-metric 20, te-metric 30, bandwidth 10Gbps, admin-group 0x5, srlg 7 9, adj-sid label 24001 flags 0x30, delay 1234us anomalous",
        "29:048300040000000a048600084080000000000065 | link-state prefix-metric 10, prefix-sid index 101 algorithm 128 flags 0x40",
        "29:04440002001e | link-state tlv-1092 0x001e",
        "29:04440004001e | 29:04440004001e",
        "35:0000fbf4 | only-to-customer 64500",
        "40:010007000000000000650300080000003e80001f40 | prefix-sid label-index 101, srgb 16000-23999",
        "40:0500220001001e0020010db800010000000000000000000000001300010006201010001030 | prefix-sid srv6-l3 2001:db8:1:: End.DT4 structure 32/16/16/0 transposed 16 bits at 48",
        "40:0100070000 | 40:0100070000",
        "99:abcd | 99:abcd"
      })
  void anotherAttributeIsAPhrase(String stored, String words) {
    assertThat(of(List.of(), List.of(), stored).other()).containsExactly(words);
  }

  @ParameterizedTest
  @CsvSource({"0x030c000000000008", "0x060302005e005301", "0x030b0000fffffffe"})
  void whatOperatorsSearchForIsReadAsItIsPrinted(String stored) {
    String printed = of(List.of(), List.of(stored)).extendedCommunities().get(0);

    assertThat(Community.parse(printed)).isEqualTo(Community.parse(stored));
  }

  @Test
  void theEncapsulationSaysWhetherALabelFieldIsAVni() {
    Map<String, String> both = Map.of("labels", "631", "vni", "10100");
    ReadableAttributes vxlan = of(List.of(), List.of(VXLAN), "22:0006002774c0000201");

    assertThat(vxlan.other()).containsExactly("pmsi ingress-replication 192.0.2.1 vni 10100");
    assertThat(vxlan.details(both)).containsOnlyKeys("vni");
    assertThat(of(List.of(), List.of()).details(both)).containsOnlyKeys("labels");
    assertThat(of(List.of(), List.of(VXLAN, "0x030c00000000000a")).details(both)).isEqualTo(both);
  }

  @Test
  void anyBytesGiveSomeText() {
    Random random = new Random(1);
    for (int i = 0; i < 20_000; i++) {
      byte[] value = new byte[8 + random.nextInt(30)];
      for (int at = 0; at < value.length; at++) {
        value[at] = (byte) random.nextInt(new int[] {1, 1, 13, 256}[random.nextInt(4)]);
      }
      String hex = HexFormat.of().formatHex(value);
      ReadableAttributes text =
          of(
              List.of(),
              List.of("0x" + hex.substring(0, 16)),
              "22:" + hex,
              "23:" + hex,
              "26:" + hex,
              "40:" + hex);

      assertThat(text.extendedCommunities().get(0)).doesNotContain(" ");
      assertThat(text.other()).hasSize(4);
    }
  }
}
