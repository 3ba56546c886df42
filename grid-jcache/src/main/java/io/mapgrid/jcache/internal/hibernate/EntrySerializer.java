package io.mapgrid.jcache.internal.hibernate;

import io.mapgrid.config.GridConfig;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InvalidClassException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.io.Serializable;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns Hibernate's cache entries into bytes by Java serialization, which is the form that Hibernate makes them for. It
 * writes and reads only the JDK's value types, Hibernate's classes and the grid's allowed packages.
 */
final class EntrySerializer {

    private static final Logger log = LoggerFactory.getLogger(EntrySerializer.class);
    private static final Set<String> JDK_PACKAGES =
            Set.of("java.lang", "java.math", "java.net", "java.sql", "java.time", "java.util", "sun.util.calendar");

    private final List<String> prefixes = new ArrayList<>(List.of("org.hibernate", "jakarta.persistence"));
    private final ClassLoader loader;
    private final Set<String> reported = ConcurrentHashMap.newKeySet();

    EntrySerializer(GridConfig config) {
        this.loader = config.classLoader();
        config.serialization().allowedPackages().forEach(name -> prefixes.add(name.replaceFirst("\\.\\*+$", "")));
    }

    /** Returns null for what cannot be cached. */
    byte @Nullable [] write(String region, Object value) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new Output(bytes)) {
            out.writeObject(value);
        } catch (IOException e) {
            report(region, "cannot be cached", e);
            return null;
        }
        return bytes.toByteArray();
    }

    /** Returns null for what another version of the application wrote and this one cannot read. */
    @Nullable
    Object read(String region, byte[] bytes) {
        try (ObjectInputStream in = new Input(bytes)) {
            return in.readObject();
        } catch (IOException | ClassNotFoundException e) {
            report(region, "cannot be read", e);
            return null;
        }
    }

    static String digest(byte[] bytes) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JVM has SHA-256", e);
        }
    }

    private void report(String region, String problem, Exception cause) {
        if (reported.add(region + " " + problem)) {
            log.warn(
                    "An entry of region '{}' {}, so the database is asked each time: {}",
                    region,
                    problem,
                    cause.toString());
        }
    }

    private void requireAllowed(Class<?> type) throws InvalidClassException {
        String name = type.getName();
        if (type.isArray()) {
            requireAllowed(type.getComponentType());
        } else if (!JDK_PACKAGES.contains(type.getPackageName())
                && type != Serializable.class
                && prefixes.stream().noneMatch(prefix -> isWithin(name, prefix))) {
            throw new InvalidClassException(name, "add it or its package to grid.serialization.allowed-packages");
        }
    }

    private static boolean isWithin(String name, String prefix) {
        return prefix.isEmpty()
                ? name.indexOf('.') < 0
                : name.equals(prefix) || name.startsWith(prefix + ".") || name.startsWith(prefix + "$");
    }

    private final class Output extends ObjectOutputStream {

        Output(OutputStream out) throws IOException {
            super(out);
        }

        @Override
        protected void annotateClass(Class<?> type) throws IOException {
            // The stream also tries to write the exception that broke it off.
            if (!IOException.class.isAssignableFrom(type)) {
                requireAllowed(type);
            }
        }
    }

    private final class Input extends ObjectInputStream {

        Input(byte[] bytes) throws IOException {
            super(new ByteArrayInputStream(bytes));
        }

        @Override
        protected Class<?> resolveClass(ObjectStreamClass description) throws IOException, ClassNotFoundException {
            Class<?> type;
            try {
                type = Class.forName(description.getName(), false, loader);
            } catch (ClassNotFoundException e) {
                type = super.resolveClass(description);
            }
            requireAllowed(type);
            return type;
        }

        @Override
        protected Class<?> resolveProxyClass(String[] interfaces) throws IOException {
            throw new InvalidClassException("a proxy is not data");
        }
    }
}
