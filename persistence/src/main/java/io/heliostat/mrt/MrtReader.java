package io.heliostat.mrt;

import com.google.common.io.CountingInputStream;
import io.heliostat.net.Bytes;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.Locale;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a plain, gzip or bzip2 MRT file, told apart by content. A file that is cut off or damaged
 * gives every whole record before that point, and then {@link #earlyEnd} says where it was.
 */
public final class MrtReader implements Closeable {
  private static final int HEADER_BYTES = 12;
  private static final int BUFFER_BYTES = 1 << 16;

  /** Far above a prefix with thousands of paths; a greater length is taken for damage. */
  private static final int LONGEST_RECORD_BYTES = 16 << 20;

  private final CountingInputStream file;
  private final InputStream in;
  private final RecordDecoder decoder = new RecordDecoder();
  private Iterator<MrtRecord> decoded = Collections.emptyIterator();
  private long records;
  private long offset;
  private boolean ended;
  private @Nullable String earlyEnd;

  /** Reads the first record, so that what is not MRT is refused here. */
  MrtReader(InputStream source, String name) throws MrtException {
    file = new CountingInputStream(source);
    try {
      in = decompress(new BufferedInputStream(file, BUFFER_BYTES));
      if (!readRecord()) {
        throw new EOFException("it is empty");
      }
    } catch (IOException e) {
      throw new MrtException(name + " is not an MRT file (plain, gzip or bzip2): " + reason(e));
    }
  }

  /** Opens a file or a pipe. */
  public static MrtReader open(Path path) throws IOException {
    if (!Files.isReadable(path) || Files.isDirectory(path)) {
      String why = Files.isDirectory(path) ? "it is a folder" : "no permission";
      throw new MrtException(
          "cannot read " + path + ": " + (Files.notExists(path) ? "no such file" : why));
    }
    InputStream source = new FileInputStream(path.toFile());
    try {
      return new MrtReader(source, path.toString());
    } catch (MrtException e) {
      source.close();
      throw e;
    }
  }

  private static InputStream decompress(BufferedInputStream raw) throws IOException {
    raw.mark(10);
    String magic = HexFormat.of().formatHex(raw.readNBytes(10));
    raw.reset();
    if (magic.startsWith("1f8b08")) {
      return new BufferedInputStream(new GZIPInputStream(raw, BUFFER_BYTES), BUFFER_BYTES);
    }
    // "BZh" alone is also a time in April 2005, so the first block's mark must follow.
    if (magic.matches("425a683[1-9](314159265359|177245385090)")) {
      // Unbuffered: a read that fails loses what it had, so none may reach past its record.
      return new BZip2CompressorInputStream(raw, true);
    }
    if (magic.startsWith("fd377a585a00") || magic.startsWith("28b52ffd")) {
      throw new IOException("it is compressed with xz or zstd; unpack it first");
    }
    return raw;
  }

  /** The next record, or null at the end. */
  public @Nullable MrtRecord next() {
    while (!decoded.hasNext() && !ended) {
      try {
        ended = !readRecord();
      } catch (IOException e) {
        ended = true;
        earlyEnd =
            String.format(
                Locale.ROOT,
                "the file ends early, after %,d whole records (%,d bytes of MRT): %s",
                records,
                offset,
                reason(e));
      }
    }
    return decoded.hasNext() ? decoded.next() : null;
  }

  private boolean readRecord() throws IOException {
    byte[] header = in.readNBytes(HEADER_BYTES);
    if (header.length == 0) {
      return false;
    }
    if (header.length < HEADER_BYTES) {
      throw new EOFException();
    }
    int type = Bytes.u16(header, 4);
    long length = Bytes.u32(header, 8);
    // Nearly any bytes would pass for a future type, so a file cannot start with one.
    boolean known = RecordDecoder.isType(type) || (records > 0 && RecordDecoder.isFutureType(type));
    if (!known || length > LONGEST_RECORD_BYTES) {
      throw new IOException("found no record header, but " + HexFormat.of().formatHex(header));
    }
    byte[] body = in.readNBytes((int) length);
    if (body.length < length) {
      throw new EOFException();
    }
    decoded = decoder.decode(Bytes.u32(header, 0), type, Bytes.u16(header, 6), body).iterator();
    records++;
    offset += HEADER_BYTES + length;
    return true;
  }

  private static String reason(IOException e) {
    String message = e.getMessage();
    return message == null || message.startsWith("Unexpected end") ? "it is cut off" : message;
  }

  /** Once {@link #next} has returned null: why and where the file ended, if before its time. */
  public Optional<String> earlyEnd() {
    return Optional.ofNullable(earlyEnd);
  }

  /** How much of the file itself, before unpacking, has been read. */
  public long fileBytesRead() {
    return file.getCount();
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
