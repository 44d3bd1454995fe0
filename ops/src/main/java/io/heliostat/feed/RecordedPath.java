package io.heliostat.feed;

import java.net.InetAddress;

/**
 * One recorded path to a prefix, ready to send.
 *
 * @param id ours, one for each recorded peer and path identifier
 * @param attributes an attribute set
 * @param payload the NLRI's labels and the like
 * @param looped the AS_PATH holds the speaker's own AS
 */
record RecordedPath(InetAddress peer, int id, Octets attributes, byte[] payload, boolean looped) {}
