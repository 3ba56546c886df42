package io.mapgrid.spring.internal.member;

import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapStore;
import io.mapgrid.store.MapStoreFactory;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;

/** A store that the application wrote, named as a bean or as a class. */
record UserStoreSource(String name, Supplier<ResolvableType> declaredType, Supplier<Object> maker)
        implements StoreSource {

    /** What an owner does depends on the store's interfaces, so a type that gains one is another store. */
    @Override
    public String storeId() {
        Class<?> type = declaredType.get().toClass();
        boolean onlyLoads = MapLoader.class.isAssignableFrom(type) && !MapStore.class.isAssignableFrom(type);
        return (onlyLoads ? "read-only " : "")
                + name
                + (EntryLoader.class.isAssignableFrom(type) ? " with expiry" : "");
    }

    @Override
    public Object get() {
        return maker.get();
    }

    @Override
    public @Nullable Class<?> valueType() {
        ResolvableType store = declaredType.get();
        ResolvableType factory = store.as(MapStoreFactory.class);
        ResolvableType value = (factory.resolve() != null ? factory : store.as(MapLoader.class)).getGeneric(1);
        // The fields that differ between versions are those of what a list, a map or an expiring value holds.
        while (value.hasGenerics() && isContainer(value.toClass())) {
            value = value.getGeneric(value.getGenerics().length - 1);
        }
        return value.resolve();
    }

    private static boolean isContainer(Class<?> type) {
        return type == MetadataAwareValue.class || type.getName().startsWith("java.util.");
    }
}
