package io.heliostat.config;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Who is told what over the BGP Monitoring Protocol.
 *
 * @param statisticsInterval zero for no statistics
 */
public record BmpSettings(
    List<InetSocketAddress> collectors, Set<Table> tables, Duration statisticsInterval) {
  /** BMP has no assigned port; this is the one that pmacct listens on. */
  private static final int PORT = 1790;

  /** What a collector can follow. */
  public enum Table {
    PRE_POLICY,
    POST_POLICY,
    LOC_RIB,
    ADJ_RIB_OUT;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  static BmpSettings read(Section bmp) {
    Value tables = bmp.get("tables");
    Set<Table> chosen =
        tables.present()
            ? Set.copyOf(tables.each(BmpSettings::table))
            : Set.of(Table.PRE_POLICY, Table.LOC_RIB);
    return new BmpSettings(
        bmp.get("collectors").each(text -> Literals.socket(text, PORT)).stream()
            .distinct()
            .toList(),
        chosen,
        bmp.get("statistics-interval")
            .as(text -> Literals.time(text, Duration.ZERO, Duration.ofDays(1)))
            .orElse(Duration.ofMinutes(1)));
  }

  private static Table table(String text) {
    List<String> names = Arrays.stream(Table.values()).map(Table::toString).toList();
    return Table.values()[names.indexOf(Literals.known(text, "table", names))];
  }
}
