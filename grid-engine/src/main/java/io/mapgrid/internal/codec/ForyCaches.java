package io.mapgrid.internal.codec;

import java.lang.ref.ReferenceQueue;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.fory.collection.ClassValueCache;
import org.apache.fory.collection.MultiKeyWeakMap;
import org.apache.fory.platform.GraalvmSupport;
import org.apache.fory.serializer.Serializers;
import org.apache.fory.type.Descriptor;
import org.apache.fory.util.function.Functions;

/**
 * Keeps Fory's static caches from holding class loaders: the application's after a restart by devtools, or the one
 * that holds Fory itself after a WAR is undeployed. They are only caches, so emptying them harms no other user of Fory.
 */
final class ForyCaches {

    /** Their static {@link ClassValueCache}s store Fory's objects in the classes that they describe. */
    private static final List<String> HOLDERS = List.of(
            "platform.internal._JDKAccess",
            "reflect.ReflectionUtils",
            "reflect.ObjectInstantiators",
            "util.record.RecordUtils",
            "type.Descriptor",
            "builder.LayerMarkerClassGenerator",
            "serializer.JavaSerializer",
            "serializer.SerializationHookLookup",
            "serializer.ObjectStreamSerializer",
            "serializer.ReplaceResolveSerializer");

    private static final List<Removable> CLASS_VALUES = new ArrayList<>();

    /** Remembers which classes of parent loaders it has a value in. */
    private static final class Removable extends ClassValue<AtomicReference<Object>> {
        final Set<Class<?>> outliving = ConcurrentHashMap.newKeySet();

        @Override
        protected AtomicReference<Object> computeValue(Class<?> type) {
            if (ClassCache.outlivesEngine(type)) {
                outliving.add(type);
            }
            return new AtomicReference<>();
        }
    }

    private static boolean prepared;

    private ForyCaches() {}

    /** Before Fory's first use. A native image has no class loaders to lose. */
    static synchronized void prepare() {
        if (prepared || GraalvmSupport.IN_GRAALVM_NATIVE_IMAGE) {
            return;
        }

        // With a queue in place Fory starts no thread to empty it. That thread never ends.
        if (ForyHooks.valueOf(MultiKeyWeakMap.class, null, "referenceQueue") == null) {
            ForyHooks.set(MultiKeyWeakMap.class, null, "referenceQueue", new ReferenceQueue<>());
        }
        for (String name : HOLDERS) {
            Class<?> holder = ForyHooks.load(name);
            for (Field field : holder.getDeclaredFields()) {
                if (field.getType() == ClassValueCache.class) {
                    Object store = inside(ForyHooks.valueOf(holder, null, field.getName()), "store");
                    Removable values = new Removable();
                    ForyHooks.set(store.getClass(), store, "classValue", values);
                    CLASS_VALUES.add(values);
                }
            }
        }
        prepared = true;
    }

    /** After a member has closed. */
    static synchronized void clear() {
        if (!prepared) {
            return;
        }
        Descriptor.clearDescriptorCache();
        ((Map<?, ?>) inside(ForyHooks.valueOf(Serializers.class, null, "CTR_MAP"), "cache")).clear();
        ((Map<?, ?>) inside(ForyHooks.valueOf(Functions.class, null, "weakCache"), "map")).clear();
        ((Set<?>) ForyHooks.valueOf(MultiKeyWeakMap.class, null, "REFERENCES")).clear();
        for (Removable values : CLASS_VALUES) {
            for (Class<?> type : List.copyOf(values.outliving)) {
                values.outliving.remove(type);
                values.remove(type);
            }
        }
    }

    private static Object inside(Object owner, String field) {
        return ForyHooks.valueOf(owner.getClass(), owner, field);
    }
}
