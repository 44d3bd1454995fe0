package io.heliostat.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.net.AddressRange;
import io.heliostat.net.Addresses;
import io.heliostat.net.SharedLink;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SubnetsTest {
  private static final List<List<AddressRange>> INTERFACES =
      List.of(
          addresses("127.0.0.1/8", "::1/128"),
          addresses("169.254.0.1/16", "10.0.0.1/24", "2001:db8::1/32", "fe80::b/64", "fe80::a/64"),
          addresses("fe80::c/64", "2001:db8:2::1/64"));

  private static List<AddressRange> addresses(String... texts) {
    return Stream.of(texts).map(text -> AddressRange.parse(text, Addresses::parse)).toList();
  }

  @ParameterizedTest
  @CsvSource({
    "2001:db8:1::7, fe80::b",
    "2001:db8:2::7, fe80::c",
    "2001:db9::7,",
    "fe80::7,",
    "::1,",
    "10.0.0.7,"
  })
  void aPeersLinkIsThatOfTheLongestGlobalSubnet(String peer, String linkLocal) {
    SharedLink link = Subnets.linkTo(Addresses.parse(peer), INTERFACES);
    assertThat(link == null ? null : Addresses.format(link.linkLocal())).isEqualTo(linkLocal);
  }
}
