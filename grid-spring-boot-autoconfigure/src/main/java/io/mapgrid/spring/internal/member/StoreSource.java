package io.mapgrid.spring.internal.member;

import io.mapgrid.store.IdentifiedStore;

/** One of the ways to name a store. It tells the store's id and value type without creating a bean. */
interface StoreSource extends IdentifiedStore {

    /** The store, or a factory of stores. */
    Object get();
}
