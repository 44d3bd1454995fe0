package io.heliostat.feed;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Whom to feed, and as who.
 *
 * @param source null picks one
 * @param as unsigned; the speaker's as well as ours
 * @param routerId 0 picks one
 */
public record FeedSettings(
    InetSocketAddress target, @Nullable InetAddress source, int as, int routerId) {}
