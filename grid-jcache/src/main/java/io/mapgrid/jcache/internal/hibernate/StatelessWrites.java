package io.mapgrid.jcache.internal.hibernate;

import org.hibernate.StatelessSession;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.event.service.spi.EventListenerRegistry;
import org.hibernate.event.spi.AbstractPreDatabaseOperationEvent;
import org.hibernate.event.spi.EventType;
import org.hibernate.metamodel.mapping.PluralAttributeMapping;
import org.hibernate.persister.entity.EntityPersister;

/** Invalidates cached queries and natural ids for a {@link StatelessSession}, which itself invalidates only entities. */
final class StatelessWrites {

    private StatelessWrites() {}

    static void listenTo(SessionFactoryImplementor factory) {
        EventListenerRegistry events = factory.getEventListenerRegistry();
        events.getEventListenerGroup(EventType.PRE_INSERT).appendListener(event -> before(event, false));
        events.getEventListenerGroup(EventType.PRE_UPDATE)
                .appendListener(event -> before(event, mayChangeNaturalId(event)));
        events.getEventListenerGroup(EventType.PRE_UPSERT)
                .appendListener(event -> before(event, mayChangeNaturalId(event)));
        events.getEventListenerGroup(EventType.PRE_DELETE).appendListener(event -> before(event, true));
    }

    private static boolean mayChangeNaturalId(AbstractPreDatabaseOperationEvent event) {
        EntityPersister persister = event.getPersister();
        return persister.hasNaturalIdCache() && persister.getNaturalIdMapping().isMutable();
    }

    /** Returns false, which lets the write go ahead. */
    private static boolean before(AbstractPreDatabaseOperationEvent event, boolean endsNaturalId) {
        SharedSessionContractImplementor session = event.getSession();
        if (!(session instanceof StatelessSession)) {
            return false;
        }
        TransactionContext transaction = TransactionContext.of(session);
        transaction.endWith(session);
        EntityPersister persister = event.getPersister();
        var tables = session.getFactory().getCache().getTimestampsCache();
        tables.preInvalidate(persister.getPropertySpaces(), session);
        persister.forEachAttributeMapping(attribute -> {
            if (attribute instanceof PluralAttributeMapping collection) {
                tables.preInvalidate(collection.getCollectionDescriptor().getCollectionSpaces(), session);
            }
        });
        // The session does not know the natural id that the row had.
        if (endsNaturalId
                && persister.hasNaturalIdCache()
                && persister.getNaturalIdMapping().getCacheAccess() instanceof NaturalIdAccess ids) {
            ids.store.lockRegion(transaction);
        }
        return false;
    }
}
