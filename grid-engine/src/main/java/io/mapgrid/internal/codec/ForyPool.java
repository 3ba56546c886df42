package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.fory.Fory;
import org.apache.fory.exception.DeserializationException;
import org.apache.fory.exception.InsecureException;
import org.apache.fory.logging.LogLevel;
import org.apache.fory.logging.LoggerFactory;
import org.apache.fory.memory.MemoryBuffer;
import org.apache.fory.platform.GraalvmSupport;
import org.apache.fory.resolver.SharedRegistry;
import org.apache.fory.serializer.UnknownClass;
import org.jspecify.annotations.Nullable;

/**
 * Fory instances with one configuration, each used by one thread at a time. An instance is made when none is free, so
 * nobody waits and a serializer may call the codec itself; none belongs to a thread, so virtual threads cost nothing.
 *
 * <p>An instance either writes or reads, and the two kinds share nothing. One that has read another version of a class
 * would go on to write that version's description in front of this version's fields.
 */
final class ForyPool {

    enum Mode {
        /** Generates code for each class: slow at first, then fastest. */
        COMPILED,
        /** Ready at once, which suits the many small classes of functions. */
        INTERPRETED,
        /** Reads an object of a missing class as a placeholder. */
        LENIENT
    }

    /** No object that a reader builds takes more heap than this for each byte that it reads. */
    private static final int HEAP_PER_BYTE = 128;

    private static final int SLOTS =
            Integer.highestOneBit(Math.max(16, 4 * Runtime.getRuntime().availableProcessors()));

    /** Slots lie a cache line apart. */
    private static final int SPACING = 16;

    private static final int SPARE_DEPTH = 16;

    private static final int KEPT_BUFFER = 64 * 1024;

    private static final Pattern UNEXPECTED_FORM = Pattern.compile("TypeDef root kind does not match[^=]*=([^,]+),");

    static {
        LoggerFactory.useSlf4jLogging(true);
        // Its warnings advise on Fory's own API, which an application cannot reach from here.
        LoggerFactory.setLogLevel(Math.min(LoggerFactory.getLogLevel(), LogLevel.ERROR_LEVEL));
        ForyCaches.prepare();
    }

    private final AllowedTypes allowed;
    private final Limits limits;
    private final Mode mode;

    private final long heapBudget;
    private final Instances writers;
    private final Instances readers;
    private final ClassVersions versions;
    private final ClassFingerprints fingerprints;

    /** With {@code whole}, the readers refuse a field that they would otherwise skip. */
    ForyPool(AllowedTypes allowed, Limits limits, Mode mode, boolean whole) {
        this.allowed = allowed;
        this.limits = limits;
        this.mode = mode;
        this.writers = new Instances(GeneratedCode.newRegistry(), false);
        this.readers = new Instances(GeneratedCode.newRegistry(), true);

        this.heapBudget = Math.max(64L << 20, 16L * limits.valueSize());
        this.fingerprints = new ClassFingerprints(allowed);
        this.versions = new ClassVersions(
                allowed, readers.registry, whole, () -> new Instance(new SharedRegistry(), Mode.LENIENT, true).fory);
    }

    /** Whether so many bytes could decode to more objects than a reader will build. */
    boolean mayExceedHeapBudget(Bytes bytes) {
        return bytes.length() > heapBudget / HEAP_PER_BYTE;
    }

    ClassVersions versions() {
        return versions;
    }

    Bytes write(Object value) {
        Instance instance = writers.take();
        MemoryBuffer buffer = instance.output;
        List<Class<?>> marked;
        ClassLoader callers = swapLoader(allowed.loader());
        try {
            marked = instance.write(value);
        } catch (RuntimeException e) {
            // The instance is dropped: a class that failed half-way through its set-up stays half set up.
            // What it has shared with the others still refers to it, so it must not keep a large buffer.
            instance.output = MemoryBuffer.newHeapBuffer(0);
            throw instance.explain("Cannot write a " + value.getClass().getName(), "", e);
        } finally {
            swapLoader(callers);
        }
        try {
            limits.checkValueSize(buffer.writerIndex());
            if (marked.isEmpty()) {
                return Bytes.of(buffer.getBytes(0, buffer.writerIndex()));
            }
            Bytes bytes = fingerprints.insert(marked, buffer, instance.fory);
            if (marked.size() > SPARE_DEPTH / 4) {
                // Each fingerprint is two levels of nesting to a reader.
                read(bytes);
            }
            return bytes;
        } finally {
            if (buffer.size() > KEPT_BUFFER) {
                instance.output = BoundedBuffers.create(KEPT_BUFFER, limits);
            }
            writers.give(instance);
        }
    }

    Object read(Bytes bytes) {
        return read(bytes, null);
    }

    Object read(Bytes bytes, @Nullable HeldReader held) {
        Instance kept = held == null ? null : held.begin(this);
        Instance instance = kept != null ? kept : readers.take();
        ClassLoader callers = swapLoader(allowed.loader());
        try {
            Object value = instance.read(bytes);
            if (held != null && kept != null) {
                held.noteRead(bytes, value);
            }
            return value;
        } catch (RuntimeException e) {
            throw instance.explain(
                    "Cannot read the value",
                    ". Its class may have changed in a way that cannot be bridged, such as a field's type",
                    e);
        } finally {
            swapLoader(callers);
            if (held != null && kept != null) {
                held.end();
            } else {
                readers.give(instance);
            }
        }
    }

    Instance takeReader() {
        return readers.take();
    }

    void giveReader(Instance instance) {
        readers.give(instance);
    }

    /** Fory, and the application's code that it calls, find classes through the thread's context loader. */
    private static @Nullable ClassLoader swapLoader(@Nullable ClassLoader wanted) {
        Thread thread = Thread.currentThread();
        ClassLoader previous = thread.getContextClassLoader();
        if (previous != wanted) {
            thread.setContextClassLoader(wanted);
        }
        return previous;
    }

    /** Free instances, and what they have learned about classes, which Fory shares among them. */
    private final class Instances {
        final SharedRegistry registry;
        private final AtomicReferenceArray<@Nullable Instance> free = new AtomicReferenceArray<>(SLOTS * SPACING);
        private final boolean reading;

        Instances(SharedRegistry registry, boolean reading) {
            this.registry = registry;
            this.reading = reading;
        }

        Instance take() {
            int home = home();
            for (int i = 0; i < SLOTS; i++) {
                int slot = ((home + i) & (SLOTS - 1)) * SPACING;
                Instance instance = free.get(slot);
                if (instance != null && free.compareAndSet(slot, instance, null)) {
                    return instance;
                }
            }
            Instance fresh = new Instance(registry, mode, reading);
            if (reading) {
                versions.watch(fresh.fory);
            } else {
                ForyHooks.alwaysNameReplaceableClasses(fresh.fory.getTypeResolver());
            }
            return fresh;
        }

        void give(Instance instance) {
            int home = home();
            for (int i = 0; i < SLOTS; i++) {
                int slot = ((home + i) & (SLOTS - 1)) * SPACING;
                if (free.get(slot) == null) {
                    // Two threads may pick one slot. That loses an instance to the collector, and saves a locked write.
                    free.lazySet(slot, instance);
                    return;
                }
            }
        }

        private static int home() {
            return (int) Thread.currentThread().getId();
        }
    }

    final class Instance {
        final Fory fory;
        MemoryBuffer output = BoundedBuffers.create(256, limits);
        private final WrittenClasses written;
        private final @Nullable Cycles cycles;
        private final Set<Class<?>> introduced = new HashSet<>();
        private @Nullable String refused;
        private @Nullable Bytes reading;
        private @Nullable Class<?> examined;
        private @Nullable FlatRecordReader flat;

        Instance(SharedRegistry registry, Mode mode, boolean reader) {
            fory = Fory.builder()
                    .withXlang(false)
                    .withCompatible(true)
                    .withRefTracking(true)
                    .serializeEnumByName(true)
                    .withStringCompressed(false)
                    .registerGuavaTypes(false)
                    .withCodegen(mode == Mode.COMPILED && !GraalvmSupport.IN_GRAALVM_NATIVE_IMAGE)
                    .withDeserializeUnknownClass(mode == Mode.LENIENT)
                    .withClassLoader(allowed.loader())
                    .withSharedRegistry(registry)
                    .requireClassRegistration(false)
                    .withTypeChecker((types, name) -> admit(name, reader))
                    // Fory counts an object, its collection and a wrapper as three levels where we count one.
                    .withMaxDepth(3 * Math.min(limits.nesting(), 10_000) + SPARE_DEPTH)
                    .withMaxGraphMemoryBytes(heapBudget)
                    .withMaxTypeFields(4096)
                    .withMaxTypeMetaBytes(128 * 1024)
                    .withMaxSchemaVersionsPerType(256)
                    .withMaxAverageSchemaVersionsPerType(32)
                    .build();
            GeneratedCode.fallBackToReflection(fory);
            cycles = reader ? ForyHooks.watchReads(fory.getReadContext()) : null;
            ForyForms.install(fory, allowed, cycles);
            written = ForyHooks.watchWrites(fory.getWriteContext());
        }

        /** For the value that this instance has just read. */
        @Nullable
        FlatRecordReader flatReaderFor(Class<?> type, Bytes bytes) {
            if (type != examined) {
                flat = FlatRecordReader.of(fory, type, bytes);
                examined = type;
            }
            return flat;
        }

        ForyPool pool() {
            return ForyPool.this;
        }

        /**
         * Writes to {@link #output}, and again if the value turns out to need fingerprints.
         *
         * @return the classes whose fingerprints the output has left room for
         */
        List<Class<?>> write(Object value) {
            List<Class<?>> marked = List.of();
            while (true) {
                output.writerIndex(0);
                output.writeByte((byte) allowed.format().tag);
                ClassFingerprints.reserve(fory, marked.size());
                fory.serialize(output, value);
                List<Class<?>> found = written.drain();
                if (found.isEmpty()) {
                    return marked;
                }
                List<Class<?>> all = Stream.concat(
                                marked.stream(), found.stream().filter(fingerprints::appliesTo))
                        .distinct()
                        .toList();
                if (all.size() == marked.size()) {
                    return marked;
                }
                marked = all;
            }
        }

        Object read(Bytes bytes) {
            fingerprints.check(bytes);
            reading = bytes;
            try {
                return deserialize(bytes);
            } finally {
                reading = null;
                // Another thread may have been the first to meet one of the classes.
                fingerprints.check(bytes);
            }
        }

        private Object deserialize(Bytes bytes) {
            while (true) {
                MemoryBuffer buffer = MemoryBuffer.fromByteArray(bytes.array(), bytes.offset() + 1, bytes.length() - 1);
                try {
                    Object value = deserialize(buffer);
                    if (value == null || buffer.remaining() != 0) {
                        throw new In.MalformedException("The bytes are not exactly one value");
                    }
                    return value;
                } catch (RuntimeException e) {
                    if (!introduceClassOf(e)) {
                        throw e;
                    }
                }
            }
        }

        private @Nullable Object deserialize(MemoryBuffer buffer) {
            Object value = null;
            try {
                value = fory.deserialize(buffer);
                return value;
            } finally {
                Objects.requireNonNull(cycles).finish(value != null);
            }
        }

        /**
         * Fory asks for our form of a class when it first writes one, but a reader assumes a plain object and refuses
         * the bytes. Such a class is set up as if for writing, once.
         */
        private boolean introduceClassOf(RuntimeException failure) {
            Throwable link = failure;
            for (int i = 0; i < 8 && link.getCause() != null; i++) {
                link = link.getCause();
            }
            Matcher mismatch = UNEXPECTED_FORM.matcher(String.valueOf(link.getMessage()));
            if (!mismatch.lookingAt()) {
                return false;
            }
            Class<?> type = allowed.load(mismatch.group(1));
            if (!allowed.allows(type) || !allowed.allowsMention(type) || !introduced.add(type)) {
                return false;
            }
            fory.getTypeResolver().getTypeInfo(type);
            return true;
        }

        private boolean admit(String name, boolean reader) {
            // Fory names its placeholders for the types of fields that it skips.
            boolean admitted = name.contains(UnknownClass.class.getName()) || allowed.allowsMention(name, !reader);
            if (!admitted) {
                refused = name;
            } else if (reading != null) {
                fingerprints.learn(name);
                fingerprints.check(reading);
            }
            return admitted;
        }

        GridSerializationException explain(String action, String hint, RuntimeException failure) {
            Throwable cause = failure instanceof DeserializationException && failure.getCause() != null
                    ? failure.getCause()
                    : failure;
            Throwable root = cause;
            for (int i = 0; i < 64; i++) {
                if (root instanceof GridSerializationException ours) {
                    return ours;
                }
                if (root instanceof StackOverflowError || isTooDeep(root)) {
                    return limits.tooDeep();
                }
                if (root instanceof InsecureException && refused != null && mentions(root, refused)) {
                    return AllowedTypes.refusal(refused);
                }
                if (root instanceof ClassNotFoundException) {
                    return new GridSerializationException(
                            action + ": class " + root.getMessage() + " is not on this member's class path", root);
                }
                if (root.getCause() == null) {
                    break;
                }
                root = root.getCause();
            }
            return new GridSerializationException(action + ": " + root + hint, cause);
        }

        /** A writer that goes deeper than a reader may runs off the end of Fory's table of levels. */
        private boolean isTooDeep(Throwable failure) {
            return failure instanceof ArrayIndexOutOfBoundsException
                    ? lastNumber(failure) >= fory.getConfig().maxDepth()
                            && failure.getStackTrace().length > 0
                            && failure.getStackTrace()[0].getClassName().endsWith("Resolver")
                    : mentions(failure, "exceed max depth");
        }

        private static long lastNumber(Throwable failure) {
            String digits = String.valueOf(failure.getMessage()).replaceAll("(?s).*\\D", "");
            return digits.isEmpty() ? -1 : Long.parseLong(digits);
        }

        private static boolean mentions(Throwable failure, String text) {
            return String.valueOf(failure.getMessage()).contains(text);
        }
    }
}
