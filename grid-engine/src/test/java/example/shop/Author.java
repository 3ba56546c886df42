package example.shop;

import jakarta.persistence.CascadeType;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.OneToMany;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;

/** The one side of a bidirectional association. */
@Entity
public class Author {
    @Id
    public long id;

    public String name;

    @OneToMany(mappedBy = "author", cascade = CascadeType.ALL)
    public List<Book> books = new ArrayList<>();

    @ElementCollection(fetch = FetchType.EAGER)
    public SortedSet<String> genres = new TreeSet<>();

    @ElementCollection(fetch = FetchType.EAGER)
    public Map<String, String> links = new HashMap<>();

    public List<Book> getBooks() {
        return books;
    }
}
