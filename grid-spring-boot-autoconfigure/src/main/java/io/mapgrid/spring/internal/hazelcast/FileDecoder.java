package io.mapgrid.spring.internal.hazelcast;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.mapgrid.GridConfigurationException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.Resource;

/** Decodes a file as its first bytes or its XML declaration say, else as UTF-8. It never guesses a code page. */
final class FileDecoder {

    private static final int MAX_BYTES = 8 << 20;
    private static final Pattern DECLARED = Pattern.compile("\\s*<\\?xml[^>]*encoding\\s*=\\s*[\"']([^\"']+)");

    private FileDecoder() {}

    /** The text with no byte-order mark, and a line feed at the end of each line. */
    static String of(Resource file) {
        byte[] bytes;
        try (InputStream in = file.getInputStream()) {
            bytes = in.readNBytes(MAX_BYTES + 1);
        } catch (IOException e) {
            throw unreadable(file, e.toString(), e);
        }
        if (bytes.length > MAX_BYTES) {
            throw unreadable(file, "it is larger than 8 MiB", null);
        }
        Charset charset = charsetOf(bytes, file);
        CharBuffer text = CharBuffer.allocate(bytes.length);
        boolean malformed =
                charset.newDecoder().decode(ByteBuffer.wrap(bytes), text, true).isError();
        String decoded = text.flip().toString().replaceAll("\r+\n|\r", "\n");
        if (malformed) {
            long line = decoded.chars().filter(c -> c == '\n').count() + 1;
            throw unreadable(file, "line " + line + " is not valid " + charset + ". Save the file as UTF-8.", null);
        }
        return decoded.replaceFirst("^\uFEFF+", "");
    }

    static GridConfigurationException unreadable(Resource file, String reason, @Nullable Throwable cause) {
        return new GridConfigurationException(
                FileLocator.SETTING, "cannot read " + file.getDescription() + ": " + reason, cause);
    }

    private static Charset charsetOf(byte[] bytes, Resource file) {
        String head = new String(bytes, 0, Math.min(bytes.length, 200), ISO_8859_1);
        if (head.startsWith("\0\0")) {
            return Charset.forName("UTF-32BE");
        }
        if (head.startsWith("\0\0", 2)) {
            return Charset.forName("UTF-32LE");
        }
        if (head.startsWith("\u00FE\u00FF") || head.startsWith("\0")) {
            return UTF_16BE;
        }
        if (head.startsWith("\u00FF\u00FE") || head.startsWith("\0", 1)) {
            return UTF_16LE;
        }
        Matcher declared = DECLARED.matcher(head);
        // A declaration that could be read a byte at a time is not in UTF-16, whatever it says.
        if (!declared.lookingAt() || declared.group(1).regionMatches(true, 0, "UTF", 0, 3)) {
            return UTF_8;
        }
        try {
            return Charset.forName(declared.group(1).strip());
        } catch (IllegalArgumentException e) {
            throw unreadable(file, "it declares the unknown encoding '" + declared.group(1) + "'", e);
        }
    }
}
