package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The BGP messages that cross the lab's bridge, as tshark decodes them, about a second late. */
final class Wire {
  /** What is kept of a frame. A field has one value for each time that it occurs there. */
  enum Field {
    SOURCE("_ws.col.Source"),
    DESTINATION("_ws.col.Destination"),
    SOURCE_PORT("tcp.srcport"),
    CONNECTION("tcp.stream"),
    TYPE("bgp.type"),
    LENGTH("bgp.length"),
    NLRI("bgp.nlri_prefix"),
    REACH_IPV4("bgp.mp_reach_nlri_ipv4_prefix"),
    REACH_IPV6("bgp.mp_reach_nlri_ipv6_prefix"),
    WITHDRAWN("bgp.withdrawn_prefix"),
    UNREACH_IPV4("bgp.mp_unreach_nlri_ipv4_prefix"),
    UNREACH_IPV6("bgp.mp_unreach_nlri_ipv6_prefix"),
    ATTRIBUTE_TYPE("bgp.update.path_attribute.type_code"),
    CEASE_SUBCODE("bgp.notify.minor_error_cease"),
    RESTART_BIT("bgp.cap.gr.timers.restart_flag"),
    FORWARDING_BIT("bgp.cap.gr.flag.pfs"),
    MALFORMED("_ws.malformed"),
    SEVERITY("_ws.expert.severity");

    private final String tsharkName;

    Field(String tsharkName) {
      this.tsharkName = tsharkName;
    }
  }

  /** Message types (RFC 4271 section 4.1). */
  enum Message {
    OPEN("1"),
    UPDATE("2"),
    NOTIFICATION("3");

    private final String code;

    Message(String code) {
      this.code = code;
    }
  }

  /** One frame, which may end several messages. */
  record Frame(List<String> columns) {
    // An UPDATE that is empty, or holds just an empty MP_UNREACH_NLRI (RFC 4724 section 2).
    private static final List<Integer> END_OF_RIB_LENGTHS = List.of(23, 29, 30);
    private static final int SEVERITY_ERROR = 0x800000;

    List<String> values(Field... fields) {
      return Stream.of(fields)
          .flatMap(field -> Stream.of(columns.get(FIELDS.indexOf(field)).split("\\|", -1)))
          .filter(value -> !value.isEmpty())
          .toList();
    }

    boolean from(String address) {
      return values(Field.SOURCE).contains(address);
    }

    boolean to(String address) {
      return values(Field.DESTINATION).contains(address);
    }

    /** The lengths of its messages of one type. */
    List<Integer> lengths(Message type) {
      List<String> types = values(Field.TYPE);
      List<String> lengths = values(Field.LENGTH);
      return IntStream.range(0, Math.min(types.size(), lengths.size()))
          .filter(i -> types.get(i).equals(type.code))
          .mapToObj(i -> Integer.valueOf(lengths.get(i)))
          .toList();
    }

    boolean has(Message type) {
      return !lengths(type).isEmpty();
    }

    /** Whether it has a NOTIFICATION for more than the loser of a collision (RFC 4486). */
    boolean endsSession() {
      return has(Message.NOTIFICATION) && !values(Field.CEASE_SUBCODE).contains("7");
    }

    long endOfRibs() {
      return lengths(Message.UPDATE).stream().filter(END_OF_RIB_LENGTHS::contains).count();
    }

    /** The network addresses of the prefixes that it announces. */
    List<String> announced() {
      return values(Field.NLRI, Field.REACH_IPV4, Field.REACH_IPV6);
    }

    List<String> withdrawn() {
      return values(Field.WITHDRAWN, Field.UNREACH_IPV4, Field.UNREACH_IPV6);
    }

    boolean malformed() {
      return !values(Field.MALFORMED).isEmpty()
          || values(Field.SEVERITY).contains(Integer.toString(SEVERITY_ERROR));
    }
  }

  private static final List<Field> FIELDS = List.of(Field.values());

  private final Program tshark;

  Wire(Host bridge) {
    Lab.needs("tshark");
    List<String> command = new ArrayList<>(List.of("env", "TMPDIR=" + bridge.file("")));
    command.addAll(Text.words("tshark -i br0 -l -n -Y bgp -T fields -E aggregator=|"));
    command.addAll(List.of("-f", "tcp port 179", "-o", "tcp.reassemble_out_of_order:TRUE"));
    for (Field field : FIELDS) {
      command.addAll(List.of("-e", field.tsharkName));
    }
    tshark = bridge.start("wire", command.toArray(String[]::new));
    eventually(() -> assertThat(tshark.output()).contains("Capture started"));
  }

  List<Frame> frames() {
    assertThat(tshark.alive()).as("tshark is running").isTrue();
    return tshark.lines().stream()
        .map(line -> List.of(line.split("\t", -1)))
        .filter(columns -> columns.size() == FIELDS.size())
        .map(Frame::new)
        .toList();
  }

  List<Frame> frames(String from, String to) {
    return frames().stream().filter(frame -> frame.from(from) && frame.to(to)).toList();
  }
}
