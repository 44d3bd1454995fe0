package io.heliostat.cli;

import java.io.IOException;
import java.util.Locale;
import picocli.CommandLine.Command;

/** What each node's process and tables take. */
@Command(
    name = "memory",
    description = {
      "Show the memory of each node, and of its tables.",
      "Heap in use includes garbage that has not been collected yet."
    },
    footerHeading = Heliostat.EXAMPLES,
    footer = "  heliostat show memory")
final class ShowMemory extends ApiCommand {
  @Override
  void execute() throws IOException {
    Table nodes = table("Node", ">Resident", ">Heap in use", ">Heap", ">Heap limit");
    Table tables =
        table(
            "Node",
            "Family",
            ">Prefixes",
            ">Paths",
            ">Attr sets",
            ">Prefix mem",
            ">Path mem",
            ">Attr mem",
            ">Bytes/path");
    get(
        "memory",
        node -> {
          nodes.row(
              node.text("node"),
              size(node, "resident_bytes"),
              size(node, "heap_used_bytes"),
              size(node, "heap_bytes"),
              size(node, "heap_limit_bytes"));
          node.objects("tables").forEach(table -> addRow(node.text("node"), table, tables));
        });
    finish(nodes, "No nodes.");
    say("");
    finish(tables, "No tables.");
    mentionAlarms();
  }

  private static void addRow(String node, JsonObject table, Table into) {
    long paths = number(table, "paths");
    long bytes =
        number(table, "prefix_bytes")
            + number(table, "path_bytes")
            + number(table, "attribute_bytes");
    into.row(
        node,
        table.text("family"),
        table.text("prefixes"),
        table.text("paths"),
        table.text("attribute_sets"),
        size(table, "prefix_bytes"),
        size(table, "path_bytes"),
        size(table, "attribute_bytes"),
        paths == 0 ? "-" : String.valueOf(bytes / paths));
  }

  private static long number(JsonObject object, String name) {
    return Long.parseLong(object.text(name, "0"));
  }

  private static String size(JsonObject object, String name) {
    return object.text(name).isEmpty()
        ? "-"
        : String.format(Locale.ROOT, "%.1f MiB", number(object, name) / (1024.0 * 1024));
  }
}
