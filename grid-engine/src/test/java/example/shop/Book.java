package example.shop;

import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;

/** The many side of a bidirectional association. */
@Entity
public class Book {
    @Id
    public long id;

    @ManyToOne(fetch = FetchType.LAZY)
    public Author author;
}
