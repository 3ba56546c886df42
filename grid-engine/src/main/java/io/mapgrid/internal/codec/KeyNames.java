package io.mapgrid.internal.codec;

import java.util.Collection;
import java.util.stream.Collectors;

/** Encoded keys as text for an error or a log line. It decodes them, so never under a partition's monitor. */
public final class KeyNames {

    private KeyNames() {}

    public static String of(Codec codec, Bytes key) {
        try {
            return Text.printable(String.valueOf(codec.<Object>decodeKey(key)));
        } catch (RuntimeException e) {
            return key.toString();
        }
    }

    /** The first few. */
    public static String of(Codec codec, Collection<Bytes> keys, int most) {
        String named = keys.stream().limit(most).map(key -> of(codec, key)).collect(Collectors.joining(", ", "[", "]"));
        return keys.size() > most ? named + " and " + (keys.size() - most) + " more" : named;
    }
}
