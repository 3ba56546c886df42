package io.mapgrid.internal.codec;

import io.mapgrid.GridException;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Carries an exception to another member twice over: whole, by {@link ThrowableStreams}, and as an outline of its chain
 * of causes that can always be read. The outline serves when the reader lacks a class or has another version of it.
 */
final class Failures {

    private static final int MAX_CAUSES = 32;
    private static final int MAX_MESSAGE = 64 * 1024;
    private static final int MAX_FRAMES = 1024;

    private record Outline(String type, @Nullable String message, List<StackTraceElement> frames) {}

    private final ClassLoader loader;
    private final ThrowableStreams streams;

    Failures(Codec codec, ClassLoader loader) {
        this.loader = loader;
        this.streams = new ThrowableStreams(codec, loader);
    }

    Bytes write(Throwable failure) {
        Out out = new Out(4096).writeList(outline(failure), Failures::writeOutline);
        Bytes whole;
        try {
            whole = streams.write(failure);
        } catch (IOException | RuntimeException | LinkageError | StackOverflowError e) {
            whole = null;
        }
        return out.writeBytes(whole).toBytes();
    }

    Throwable read(Bytes bytes) {
        try {
            In in = new In(bytes);
            List<Outline> chain = in.readList(Failures::readOutline);
            Throwable failure = readWhole(in.readNullableBytes(), chain);
            if (failure == null) {
                for (int i = Math.min(chain.size(), MAX_CAUSES) - 1; i >= 0; i--) {
                    failure = rebuild(chain.get(i), failure);
                }
            }
            return Objects.requireNonNull(failure, "no exception was written");
        } catch (RuntimeException e) {
            return new GridException("Another member reported a failure that cannot be read", e);
        }
    }

    private @Nullable Throwable readWhole(@Nullable Bytes whole, List<Outline> chain) {
        if (whole == null) {
            return null;
        }
        try {
            Throwable failure = streams.read(whole);
            // A message that is computed from transient state, as a NullPointerException's is, does not survive.
            return messages(outline(failure)).equals(messages(chain)) ? failure : null;
        } catch (IOException | ClassNotFoundException | RuntimeException | LinkageError | StackOverflowError e) {
            return null;
        }
    }

    private static List<@Nullable String> messages(List<Outline> chain) {
        return chain.stream().<@Nullable String>map(Outline::message).toList();
    }

    private Throwable rebuild(Outline outline, @Nullable Throwable cause) {
        Throwable failure = asItself(outline, cause);
        if (failure == null) {
            failure = new GridException(outline.type() + (outline.message() == null ? "" : ": " + outline.message()));
            if (cause != null) {
                failure = new GridException(String.valueOf(failure.getMessage()), cause);
            }
        }
        failure.setStackTrace(outline.frames().toArray(StackTraceElement[]::new));
        return failure;
    }

    @SuppressWarnings("ReferenceEquality")
    private @Nullable Throwable asItself(Outline outline, @Nullable Throwable cause) {
        try {
            Class<?> type = Class.forName(outline.type(), false, loader);
            if (!Throwable.class.isAssignableFrom(type) || Modifier.isAbstract(type.getModifiers())) {
                return null;
            }
            Throwable failure =
                    (Throwable) Shape.borrow(type, Throwable.class.getConstructor(String.class, Throwable.class))
                            .newInstance(outline.message(), cause);
            return Objects.equals(failure.getMessage(), outline.message()) && failure.getCause() == cause
                    ? failure
                    : null;
        } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
            return null;
        }
    }

    private static List<Outline> outline(Throwable failure) {
        List<Outline> chain = new ArrayList<>();
        Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        Throwable link = failure;
        while (link != null && chain.size() < MAX_CAUSES && seen.add(link)) {
            String type = link.getClass().getName();
            try {
                String message = link.getMessage();
                List<StackTraceElement> frames = List.of(link.getStackTrace());
                link = link.getCause();
                chain.add(new Outline(
                        type,
                        message == null ? null : message.substring(0, Math.min(message.length(), MAX_MESSAGE)),
                        frames.subList(0, Math.min(frames.size(), MAX_FRAMES))));
            } catch (RuntimeException | StackOverflowError e) {
                chain.add(
                        new Outline(type, "(describing it threw " + e.getClass().getName() + ")", List.of()));
                break;
            }
        }
        return chain;
    }

    private static void writeOutline(Outline outline, Out out) {
        writeText(outline.message(), out.writeString(outline.type()));
        out.writeList(outline.frames(), (frame, ignored) -> {
            out.writeString(frame.getClassName()).writeString(frame.getMethodName());
            writeText(frame.getFileName(), out);
            out.writeInt(frame.getLineNumber());
        });
    }

    private static Outline readOutline(In in) {
        return new Outline(
                in.readString(),
                readText(in),
                in.readList(
                        frame -> new StackTraceElement(in.readString(), in.readString(), readText(in), in.readInt())));
    }

    private static void writeText(@Nullable String text, Out out) {
        out.writeBoolean(text != null);
        if (text != null) {
            out.writeString(text);
        }
    }

    private static @Nullable String readText(In in) {
        return in.readBoolean() ? in.readString() : null;
    }
}
