"""Store the files of a music library, and which of a dataset's items they are."""

from alembic import op

revision = "0012"
down_revision = "0011"

_TABLES = """
    create table library_files (
        dataset text not null,
        path text collate "C" not null,
        folder text not null,
        stamp text not null,
        item text,
        title text,
        attributes jsonb not null,
        primary key (dataset, path)
    );
    create table library_links (
        dataset text not null,
        item text not null,
        song text,
        primary key (dataset, item)
    );
"""
# Later operands of || win: the tags over what was imported, but for the artist's spelling.
_VIEW = """
    create view catalogue as
    select file.dataset, file.item, coalesce(own.title, file.title) as title,
           coalesce(others.attributes, '{}') || coalesce(own.attributes, '{}') || file.attributes
           || jsonb_strip_nulls(
               jsonb_build_object('location', file.path, 'artist', own.attributes -> 'artist')
           ) as attributes
    from library_files file
    left join items own on (own.dataset, own.item) = (file.dataset, file.item)
    left join (
        select dataset, song, jsonb_object_agg(key, value order by item desc) as attributes
        from library_links join items using (dataset, item), jsonb_each(attributes)
        group by dataset, song
    ) as others on (others.dataset, others.song) = (file.dataset, file.item)
    where file.item is not null
    union all
    select dataset, item, title,
           case when link.item is null then attributes else attributes - 'location' end
    from items left join library_links link using (dataset, item)
    where link.song is null and not exists (
        select from library_files file where (file.dataset, file.item) = (items.dataset, items.item)
    )
"""
# An administrator may be the one to migrate, and the job's role must still be able to use them.
_OWNERS = """
    do $$
    declare
        owner regrole = (select relowner from pg_class where oid = 'graph_edges'::regclass);
    begin
        execute format('alter table library_files owner to %s', owner);
        execute format('alter table library_links owner to %s', owner);
        execute format('alter view catalogue owner to %s', owner);
    end
    $$
"""
_COMMENTS = {
    "table library_files": "The music files that import library found.",
    "column library_files.dataset": "The dataset's name.",
    "column library_files.path": "The file's absolute path.",
    "column library_files.folder": "The folder that was scanned.",
    "column library_files.stamp": "Its size and times, by which a scan notices a change.",
    "column library_files.item": "The song's key; null for a further copy of a song.",
    "column library_files.title": "The title in its tags, or else its name.",
    "column library_files.attributes": "Its other tags, and its duration.",
    "table library_links": "The imported keys that a library joins to others, or finds gone.",
    "column library_links.dataset": "The dataset's name.",
    "column library_links.item": "A key as it was imported.",
    "column library_links.song": "The key that jobs use for it; null if its file is gone.",
    "view catalogue": "Each dataset's items as jobs see them, joined with its library.",
    "column catalogue.dataset": "The dataset's name.",
    "column catalogue.item": "The item's key.",
    "column catalogue.title": "The name shown to people.",
    "column catalogue.attributes": "Anything else, such as the artist and the location.",
}


def upgrade() -> None:
    op.execute("set local search_path = recommender")
    op.execute(_TABLES)
    op.execute(_VIEW)
    op.execute(_OWNERS)
    for subject, comment in _COMMENTS.items():
        op.execute(f"comment on {subject} is $${comment}$$")


def downgrade() -> None:
    op.execute("set local search_path = recommender")
    op.execute("drop view catalogue")
    op.execute("drop table library_files, library_links")
