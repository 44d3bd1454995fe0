package io.heliostat.config;

import io.heliostat.policy.PrefixList;
import io.heliostat.policy.PrefixRange;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The {@code prefix-lists} of a file: each a list of ranges, or a block that names a file. */
final class PrefixLists {
  /** The wrong file altogether would otherwise give an error for each of its lines. */
  private static final int MOST_PROBLEMS = 10;

  private static final int LONGEST_LINE = 200;

  private PrefixLists() {}

  static Map<String, PrefixList> read(Section lists) {
    Map<String, PrefixList> byName = new TreeMap<>();
    lists.named().forEach((name, value) -> byName.put(name, new PrefixList(ranges(value))));
    return byName;
  }

  private static List<PrefixRange> ranges(Value list) {
    List<PrefixRange> ranges =
        list.isBlock()
            ? list.section()
                .get("file")
                .required("\"customers.txt\"")
                .fromFile(PrefixLists::readFile)
                .orElse(List.of())
            : list.each(PrefixRange::parse);
    if (ranges.isEmpty()) {
      list.warn("is empty, so it matches no route");
    }
    return ranges;
  }

  /** One range a line; {@code #} starts a comment. */
  private static List<PrefixRange> readFile(Path file) {
    List<PrefixRange> ranges = new ArrayList<>();
    List<Problem> problems = new ArrayList<>();
    List<String> lines = TextFile.read(file).lines().toList();
    for (int i = 0; i < lines.size() && problems.size() < MOST_PROBLEMS; i++) {
      String text = lines.get(i).split("#", 2)[0].strip();
      try {
        if (text.length() > LONGEST_LINE) {
          throw new IllegalArgumentException("is too long; write one prefix range a line");
        } else if (!text.isEmpty()) {
          ranges.add(PrefixRange.parse(text));
        }
      } catch (IllegalArgumentException wrong) {
        problems.add(new Problem(file.toString(), i + 1, "", String.valueOf(wrong.getMessage())));
      }
    }
    if (!problems.isEmpty()) {
      throw new ConfigurationException(problems);
    }
    return ranges;
  }
}
