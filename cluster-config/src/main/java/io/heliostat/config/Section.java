package io.heliostat.config;

import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigValue;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** A block of keys. Asking for a key is what makes it known, so ask whatever else is set. */
final class Section {
  private final Reading reading;
  private final Value place;
  private final ConfigObject object;
  private final Set<String> asked = new LinkedHashSet<>();
  private boolean keysAreNames;

  Section(Reading reading, Value place, ConfigObject object) {
    this.reading = reading;
    this.place = place;
    this.object = object;
  }

  /** The value of one key, which may be absent. */
  Value get(String name) {
    asked.add(name);
    return child(name);
  }

  /** The block under one key; empty if absent. */
  Section section(String name) {
    return get(name).section();
  }

  /** All entries of a block whose keys the operator chooses, in order of name. */
  SortedMap<String, Value> named() {
    keysAreNames = true;
    SortedMap<String, Value> entries = new TreeMap<>();
    for (String name : object.keySet()) {
      Value entry = child(name);
      // Names become folders, actor paths and certificate subjects.
      if (!name.matches("[A-Za-z0-9][A-Za-z0-9_-]{0,62}")) {
        entry.error("a name is up to 63 letters, digits, '-' and '_', and starts with no sign");
      }
      entries.put(name, entry);
    }
    return entries;
  }

  /** The block itself, to report a problem with it as a whole. */
  Value place() {
    return place;
  }

  /** Call it last, once every file and secret that the keys name has been read. */
  Keys keys() {
    return new Keys(object, reading.contents);
  }

  Set<String> asked() {
    return asked;
  }

  Map<String, Value> unasked() {
    Map<String, Value> unknown = new TreeMap<>();
    for (String name : object.keySet()) {
      if (!keysAreNames && !asked.contains(name)) {
        unknown.put(name, child(name));
      }
    }
    return unknown;
  }

  private Value child(String name) {
    String parent = place.key();
    String key = parent.isEmpty() ? name : parent + "." + name;
    ConfigValue value = object.get(name);
    return value == null ? place.absent(key) : new Value(reading, key, value);
  }
}
