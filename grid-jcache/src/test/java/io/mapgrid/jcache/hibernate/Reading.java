package io.mapgrid.jcache.hibernate;

import java.util.Collections;
import org.hibernate.KeyType;
import org.hibernate.Session;

/** The ways to learn a book's edition, one through each kind of cache. */
enum Reading {
    ENTITY {
        @Override
        boolean seesAtLeast(Session session, long id, long edition) {
            return session.find(Book.class, id).edition >= edition;
        }
    },
    COLLECTION {
        @Override
        boolean seesAtLeast(Session session, long id, long edition) {
            return Collections.max(session.find(Book.class, id).printings) >= edition;
        }
    },
    NATURAL_ID {
        @Override
        boolean seesAtLeast(Session session, long id, long edition) {
            boolean oldIsGone = session.find(Book.class, Book.code(id, edition - 1), KeyType.NATURAL) == null;
            session.find(Book.class, Book.code(id, edition), KeyType.NATURAL);
            return oldIsGone;
        }
    },
    QUERY {
        @Override
        boolean seesAtLeast(Session session, long id, long edition) {
            return session.createSelectionQuery("select edition from Book where id = :id", Long.class)
                            .setParameter("id", id)
                            .setCacheable(true)
                            .getSingleResult()
                    >= edition;
        }
    };

    abstract boolean seesAtLeast(Session session, long id, long edition);
}
