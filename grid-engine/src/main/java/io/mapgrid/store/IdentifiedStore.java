package io.mapgrid.store;

import org.jspecify.annotations.Nullable;

/**
 * Lets a store, or a {@link MapStoreFactory}, say which data it stands for.
 *
 * <p>While members declare different stores for one map, as in a deploy that moves it to another table, each write goes
 * to all of them. Without this interface, two members have the same store if its class and its
 * {@code map-store.properties} are the same. Implement it if one class serves several tables, or if the class or its
 * properties differ between members that write to the same place.
 */
public interface IdentifiedStore {

    /**
     * Text that is equal on two members exactly if their stores write to the same place, such as a table's name. It is
     * sent to the other members and shown in logs, so it must hold no secret. Called before the store is initialised.
     */
    String storeId();

    /**
     * The class of the values that the store loads, or null if it is not known. While members have different versions
     * of that class, one whose version has every field makes the loads.
     */
    default @Nullable Class<?> valueType() {
        return null;
    }
}
