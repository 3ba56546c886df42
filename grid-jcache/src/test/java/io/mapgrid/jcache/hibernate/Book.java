package io.mapgrid.jcache.hibernate;

import jakarta.persistence.CollectionTable;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.util.HashSet;
import java.util.Set;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;

/** Has no version, so that nothing but the cache's own ordering keeps an old value out. */
@Entity(name = "Book")
@Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "books")
@NaturalIdCache(region = "codes")
class Book {

    @Id
    long id;

    @NaturalId(mutable = true)
    String code;

    long edition;

    @ElementCollection
    @CollectionTable(name = "printings")
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "printings")
    Set<Long> printings = new HashSet<>();

    static String code(long id, long edition) {
        return id + "-" + edition;
    }

    static Book first(long id) {
        Book book = new Book();
        book.id = id;
        book.code = code(id, 0);
        book.printings.add(0L);
        return book;
    }

    /** Changes the entity, its collection and its natural id, so that each shows the new edition. */
    long revise() {
        edition++;
        code = code(id, edition);
        printings.clear();
        printings.add(edition);
        return edition;
    }
}
