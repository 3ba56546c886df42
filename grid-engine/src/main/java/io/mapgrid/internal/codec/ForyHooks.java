package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.lang.reflect.Field;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.apache.fory.Fory;
import org.apache.fory.builder.JITContext;
import org.apache.fory.codegen.CodeGenerator;
import org.apache.fory.collection.ConcurrentIdentityMap;
import org.apache.fory.collection.LongMap;
import org.apache.fory.context.ReadContext;
import org.apache.fory.context.WriteContext;
import org.apache.fory.meta.NativeTypeDefEncoder;
import org.apache.fory.meta.TypeDef;
import org.apache.fory.resolver.ClassResolver;
import org.apache.fory.resolver.SharedRegistry;
import org.apache.fory.resolver.TypeInfo;
import org.apache.fory.resolver.TypeResolver;
import org.jspecify.annotations.Nullable;

/**
 * Callbacks for the moments at which Fory takes a class's description from the bytes. Fory offers none, so each replaces
 * one of its private caches, before its first use, with one that calls back. A hit in a cache costs nothing more. A
 * callback that throws fails the read, and is called again by the next.
 */
@SuppressWarnings("serial")
final class ForyHooks {

    private ForyHooks() {}

    /**
     * Before an instance reads a description that it does not know, when its buffer stands just after the given id, and
     * once it has chosen the serializer for it.
     */
    static void aroundDescription(TypeResolver types, LongConsumer callback, Consumer<TypeInfo> afterwards) {
        set(cachesOf(types), "typeInfoByTypeDefId", new LongMap<TypeInfo>(2, 0.5f) {
            @Override
            public @Nullable TypeInfo get(long id) {
                TypeInfo known = super.get(id);
                if (known == null) {
                    callback.accept(id);
                }
                return known;
            }

            @Override
            public @Nullable TypeInfo put(long id, TypeInfo described) {
                afterwards.accept(described);
                return super.put(id, described);
            }
        });
    }

    /**
     * Before any instance uses a description that is not that of this member's class.
     *
     * @param skippedSuperclass called too if the description is that of a superclass that the object does not have here
     */
    static void beforeOtherVersion(
            SharedRegistry registry, Consumer<TypeDef> callback, @Nullable Consumer<TypeDef> skippedSuperclass) {
        set(registry, "remoteTypeDefById", new ConcurrentHashMap<Long, TypeDef>() {
            @Override
            public @Nullable TypeDef get(Object id) {
                TypeDef known = super.get(id);
                if (known != null && skippedSuperclass != null && isSkippingSuperclass()) {
                    skippedSuperclass.accept(known);
                }
                return known;
            }

            @Override
            public @Nullable TypeDef putIfAbsent(Long id, TypeDef description) {
                if (skippedSuperclass != null && isSkippingSuperclass()) {
                    skippedSuperclass.accept(description);
                }
                callback.accept(description);
                return super.putIfAbsent(id, description);
            }
        });
    }

    /** Nothing but the caller tells such a description from one that is read. */
    private static boolean isSkippingSuperclass() {
        return StackWalker.getInstance()
                .walk(frames ->
                        frames.limit(12).anyMatch(frame -> frame.getMethodName().equals("skipUnknownLayerData")));
    }

    /** Before an instance reads an object as the class that its field declares, since the written one does not fit. */
    static void beforeSubstitution(TypeResolver types, BiConsumer<TypeDef, Class<?>> callback) {
        set(cachesOf(types), "transformedTypeInfo", new IdentityHashMap<Class<?>, Object[]>() {
            @Override
            public Object @Nullable [] put(Class<?> declared, Object[] substitutions) {
                Object latest = substitutions[substitutions.length - 1];
                if (!declared.isAssignableFrom((Class<?>) valueOf(latest.getClass(), latest, "readClass"))) {
                    TypeDef written = ((TypeInfo) valueOf(latest.getClass(), latest, "typeInfo")).getTypeDef();
                    if (written == null) {
                        throw new In.MalformedException("The object is not a " + declared.getName());
                    }
                    callback.accept(written, declared);
                }
                return super.put(declared, substitutions);
            }
        });
    }

    /** Has an instance that has written nothing yet pass each object that it writes through the result. */
    static WrittenClasses watchWrites(WriteContext context) {
        WrittenClasses written = new WrittenClasses(context.getRefWriter());
        set(context, "refWriter", written);
        return written;
    }

    /** Has an instance that has read nothing yet pass each reference that it reads through the result. */
    static Cycles watchReads(ReadContext context) {
        Cycles cycles = new Cycles(context.getRefReader());
        set(context, "refReader", cycles);
        return cycles;
    }

    /** Has a writer describe objects of one class as those of another. */
    @SuppressWarnings("unchecked")
    static void describeAs(TypeResolver types, Class<?> type, Class<?> other) {
        types.getTypeInfo(other);
        ((ConcurrentIdentityMap<Class<?>, TypeDef>) valueOf(TypeResolver.class, types, "typeDefMap"))
                .put(type, NativeTypeDefEncoder.buildTypeDefWithFieldInfos((ClassResolver) types, other, List.of()));
    }

    static void useGenerators(SharedRegistry registry, ConcurrentHashMap<List<ClassLoader>, CodeGenerator> generators) {
        set(registry, "codeGeneratorMap", generators);
    }

    static void useCompiler(Fory fory, JITContext compiler) {
        set(fory, "jitContext", compiler);
        set(TypeResolver.class, fory.getTypeResolver(), "jitContext", compiler);
    }

    /**
     * For a writer. Once it had written a final class with {@code readResolve} or {@code writeReplace}, it would take that
     * class for one of Fory's own and leave out the type of a field that declares it, which a reader expects.
     */
    static void alwaysNameReplaceableClasses(TypeResolver types) {
        ownTypes(types)[ClassResolver.REPLACE_STUB_ID] = null;
    }

    /** A reader makes the same mistake in the code that it generates, and needs the entry at all other times. */
    static <T> T namingReplaceableClasses(TypeResolver types, Callable<T> generating) throws Exception {
        TypeInfo stub = ownTypes(types)[ClassResolver.REPLACE_STUB_ID];
        alwaysNameReplaceableClasses(types);
        try {
            return generating.call();
        } finally {
            ownTypes(types)[ClassResolver.REPLACE_STUB_ID] = stub;
        }
    }

    private static @Nullable TypeInfo[] ownTypes(TypeResolver types) {
        return (@Nullable TypeInfo[]) valueOf(TypeResolver.class, types, "typeIdToTypeInfo");
    }

    /** One of Fory's classes, by its name below Fory's own package. */
    static Class<?> load(String name) {
        try {
            return Reflect.beside(Fory.class, Fory.class.getPackageName() + "." + name);
        } catch (ClassNotFoundException e) {
            throw unsupported(e);
        }
    }

    private static Object cachesOf(TypeResolver types) {
        return valueOf(TypeResolver.class, types, "extRegistry");
    }

    static Object valueOf(Class<?> type, @Nullable Object owner, String name) {
        try {
            return open(type, name).get(owner);
        } catch (ReflectiveOperationException | RuntimeException e) {
            throw unsupported(e);
        }
    }

    private static void set(Object owner, String name, Object value) {
        set(owner.getClass(), owner, name, value);
    }

    static void set(Class<?> type, @Nullable Object owner, String name, Object value) {
        try {
            open(type, name).set(owner, value);
        } catch (ReflectiveOperationException | RuntimeException e) {
            throw unsupported(e);
        }
    }

    private static Field open(Class<?> type, String name) throws NoSuchFieldException {
        Field field = type.getDeclaredField(name);
        field.setAccessible(true);
        return field;
    }

    private static GridSerializationException unsupported(Exception cause) {
        return new GridSerializationException(
                "MapGrid cannot check class versions with this Fory. Use the version of org.apache.fory:fory-core"
                        + " that grid-engine depends on, and keep it on the class path: " + cause,
                cause);
    }
}
