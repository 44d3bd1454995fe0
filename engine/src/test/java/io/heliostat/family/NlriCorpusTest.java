package io.heliostat.family;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.net.Bytes;
import io.heliostat.testing.Needs;
import io.heliostat.wire.Attribute;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The NLRI and next hops in the MP attributes of captured UPDATEs. */
class NlriCorpusTest {
  private final List<String> refused = new ArrayList<>();
  private int routes;

  @Test
  void everyRouteComesOutAsItWentIn() throws IOException {
    Path folder = Needs.corpus("updates");
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(path -> path.toString().endsWith(".hex")).sorted().toList()) {
        List<String> lines = Files.readAllLines(file);
        int idBytes = lines.get(0).contains("addpath=yes") ? 4 : 0;
        for (String line : lines) {
          if (!line.startsWith("#")) {
            checkMessage(
                folder.relativize(file).toString(), HexFormat.of().parseHex(line), idBytes);
          }
        }
      }
    }

    assertThat(routes).isGreaterThan(2000);
    // Both give an IPv6 prefix an offset and also all 16 bytes, against RFC 8956 section 3.1.
    assertThat(refused)
        .containsExactly("synthetic/ipv6-flowspec.hex", "synthetic/vpnv6-flowspec.hex");
  }

  private void checkMessage(String file, byte[] in, int idBytes) {
    int attributes = 23 + Bytes.u16(in, 19);
    int end = attributes + Bytes.u16(in, attributes - 2);
    for (int at = attributes; at < end; at = Attribute.end(in, at)) {
      int type = Attribute.type(in, at);
      if (type == Attribute.MP_REACH || type == Attribute.MP_UNREACH) {
        int value = Attribute.value(in, at);
        Family family = Family.of(Bytes.u16(in, value), Bytes.u8(in, value + 2));
        int nlri = value + 3;
        if (type == Attribute.MP_REACH) {
          assertThat(family.format().allowsNextHop(Bytes.u8(in, nlri))).as(file).isTrue();
          nlri += 2 + Bytes.u8(in, nlri);
        }
        byte[] routesOnly = Arrays.copyOfRange(in, nlri, Attribute.end(in, at));
        checkRoutes(file, family, routesOnly, idBytes, type == Attribute.MP_UNREACH);
      }
    }
  }

  private void checkRoutes(String file, Family family, byte[] in, int idBytes, boolean withdrawal) {
    Nlri nlri = new Nlri();
    for (int at = idBytes; at < in.length; ) {
      int next = family.format().read(in, at, in.length, withdrawal, nlri);
      if (next == NlriFormat.MALFORMED || nlri.key.isEmpty()) {
        refused.add(file);
        return;
      }
      if (!withdrawal) {
        assertThat(NlriFormatTest.write(family.format(), nlri, false))
            .as(file)
            .isEqualTo(Arrays.copyOfRange(in, at, next));
        NlriFormatTest.assertSurvives(family, nlri);
      }
      routes++;
      at = next + idBytes;
    }
  }
}
