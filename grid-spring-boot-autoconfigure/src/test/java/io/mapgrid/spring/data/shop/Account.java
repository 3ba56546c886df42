package io.mapgrid.spring.data.shop;

import io.mapgrid.spring.data.GridEntity;
import java.time.Instant;
import java.util.Objects;
import java.util.UUID;
import org.springframework.data.annotation.CreatedBy;
import org.springframework.data.annotation.CreatedDate;
import org.springframework.data.annotation.LastModifiedDate;
import org.springframework.data.annotation.Version;

/** Mutable, and equal by id alone, as JPA entities often are. */
@GridEntity
public class Account {
    public UUID id;
    public int balance;

    @Version
    public Long version;

    @CreatedDate
    public Instant created;

    @CreatedBy
    public String creator;

    @LastModifiedDate
    public Instant modified;

    @Override
    public boolean equals(Object other) {
        return other instanceof Account that && Objects.equals(id, that.id);
    }

    @Override
    public int hashCode() {
        return Objects.hashCode(id);
    }
}
