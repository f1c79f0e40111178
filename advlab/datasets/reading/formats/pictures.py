"""Pictures in one subfolder for each class."""

import io
import itertools
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageOps

from advlab.core.errors import TooLarge
from advlab.core.memory import require_memory
from advlab.datasets.reading.assembly import Parts
from advlab.datasets.reading.columns import column_of
from advlab.datasets.reading.formats.array_roles import choose_part
from advlab.datasets.reading.formats.arrays import matrix_parts, refuse_column_options
from advlab.datasets.reading.formats.packing import Member
from advlab.datasets.reading.limits import Limits
from advlab.datasets.reading.options import Doubt, counted, listed, named, quoted
from advlab.datasets.reading.result import Reading
from advlab.datasets.reading.vocabulary import part_name, shared_length

_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP", "PPM")
_SUFFIX = re.compile(r"\.(png|jpe?g|jfif|bmp|gif|tiff?|webp|p[bgpn]m)", re.IGNORECASE)
_FOREIGN = re.compile(r"\.(hei[cf]|hif|avif|jxl|jp2|dcm)", re.IGNORECASE)
_FOLDER = "folder"
_LAYOUT = "pictures need one subfolder for each class, as in cats/1.png and dogs/1.png"
_AROUND_CLASS = (r"^[\W\d_]+|[\W_]*\d+[\W_]*$|[\W_]\d+(?=[\W_])", r"[\W_].*", r".*[\W_]")  # in a file's name
_GREY = ("1", "L", "LA", "I", "I;16", "I;16B", "I;16L", "F")


def is_picture(member: Member) -> bool:
    return bool(_SUFFIX.fullmatch(member.path.suffix) or _FOREIGN.fullmatch(member.path.suffix))


def read_parts(members: Sequence[Member], reading: Reading) -> Parts:
    options, limits = reading.options, reading.limits
    if options.label != _FOLDER or options.weights is not None:
        refuse_column_options(options, "pictures take their classes from their folders")
    classes = _classes(members, reading)
    limits.check_shape(len(classes), 1)
    pixels: dict[Member, NDArray] = {}
    unreadable, depth, transparent = [], 1, False
    for member in classes:
        content = member.read()
        try:
            with Image.open(io.BytesIO(content), formats=_FORMATS) as image:
                size, colours = _upright_size(image, limits), 1 if _is_grey(image) else 3
                if not pixels or colours > depth:
                    depth = colours
                    _check_room(len(classes), size, depth, limits)
                first = next(iter(pixels), None)
                if first is not None and size != pixels[first].shape[:2]:
                    raise _Unfit(
                        f"the pictures differ in size: {_described(first, pixels[first].shape)}, and "
                        f"{_described(member, size)}; resize them all to one size"
                    )
                pixels[member], see_through = _pixels(ImageOps.exif_transpose(image), colours, member)
                transparent |= see_through
        except Image.DecompressionBombError:
            raise TooLarge(
                f"{quoted(member.path, 80)} is past the limit of {limits.features:,} features; resize it"
            ) from None
        except (TooLarge, _Unfit, MemoryError):
            raise
        except Exception:  # Pillow's decoders fail in many ways
            unreadable.append(quoted(member.path, 80))
    _report_unreadable(unreadable, len(pixels), reading)

    if any(array.shape[2] < depth for array in pixels.values()):
        reading.note("Some pictures are grey and others in colour, so all were read as colour.")
    if transparent:
        reading.note("Transparent parts of the pictures were read as white.")
    stack = np.empty((len(pixels), *next(iter(pixels.values())).shape[:2], depth))
    for row, array in enumerate(pixels.values()):
        stack[row] = array / np.iinfo(array.dtype).max
    label = column_of(_FOLDER, [classes[member] for member in pixels])
    shape = stack.shape[1:] if depth == 3 else stack.shape[1:3]
    parts = matrix_parts(stack.reshape(len(stack), -1), label, options, image_shape=shape)
    return replace(parts, about_scale="The pixels were scaled to run from 0 to 1.")


class _Unfit(ValueError):
    """A sound picture that cannot join the others."""


def _by_folder(members: Sequence[Member]) -> dict[str, list[Member]]:
    """By their first folder below the one that all share. Those that lie in no such folder are left out."""
    depth = shared_length([member.path.parent.parts for member in members])
    folders = defaultdict(list)
    for member in members:
        if len(member.path.parts) > depth + 1:
            folders[member.path.parts[depth]].append(member)
    return dict(folders)


def _classes(members: Sequence[Member], reading: Reading) -> dict[Member, str]:
    foreign = {m: m.path.suffix[1:].upper() for m in members if _FOREIGN.fullmatch(m.path.suffix)}
    kinds = listed(sorted({*foreign.values()}))
    pictures = [member for member in members if _SUFFIX.fullmatch(member.path.suffix)]
    folders = top = _by_folder(pictures)
    if reading.options.label is None and len(top) > 1:
        folders = _class_folders(top, reading)
    if len(folders) < 2:
        if foreign:
            raise ValueError(f"{kinds} pictures cannot be read; convert them to PNG or JPEG")
        lack = "" if pictures else ", and no PNG, JPEG, BMP, GIF, TIFF, WebP or PGM file was found"
        raise ValueError(_LAYOUT + lack)
    classes = {member: name for name, group in folders.items() for member in group}
    parts_not_read = (group for group in top.values() if classes.keys().isdisjoint(group))
    known = {*classes, *foreign, *itertools.chain(*parts_not_read)}
    others = [quoted(member.path, 80) for member in members if member not in known]
    reading.note(f"Left out, since {kinds} pictures cannot be read", [quoted(m.path, 80) for m in foreign])
    reading.note("Left out as no picture in a class's folder", others)
    return {member: classes[member] for member in pictures if member in classes}


def _class_folders(top: dict[str, list[Member]], reading: Reading) -> dict[str, list[Member]]:
    """The pictures of each class. The `top` folders may be the classes, or else parts of the data set."""
    names, wanted = list(top), reading.options.sheet
    parts = [match[1].casefold() for name in names if (match := part_name(name))]
    nested = any(len(_by_folder(group)) > 1 for group in top.values())
    is_split = len({*parts}) > 1 or (nested and len(parts) == len(names))
    by_name = {folder: found for folder, group in top.items() if (found := _by_file_name(group))}
    is_repeated = len(by_name) == len(names) and len({frozenset(found) for found in by_name.values()}) == 1
    if not (is_split or is_repeated):
        return top
    reading.sheets, reading.sheet_kind = names, "folder"
    if is_split and nested:
        return _by_folder(top[choose_part(names, wanted, "folder", reading)])
    if wanted in by_name:
        reading.note(f"The classes were read from the names of the files in {quoted(wanted)}.")
        return by_name[wanted]
    cause = f"the folders {named(names)} look like parts of a data set, and not like classes"
    if is_split and by_name:
        cause += f": those seem to be in the names of the files in {named([*by_name])}"
        raise Doubt(cause, "sheet", choices=[*by_name])
    if is_split:
        cause += f': {_LAYOUT}. If they are classes, the label is "{_FOLDER}"'
        raise Doubt(cause, "label", choices=[_FOLDER])
    guess = "The folders were taken for the classes, but the names of the files in {} could hold them too."
    reading.doubt(guess, "sheet", names)
    return top


def _by_file_name(members: Sequence[Member]) -> dict[str, list[Member]]:
    """By the class in names such as cat.1.png, dog_2.png or 7_3.png, if they have one."""
    for pattern in _AROUND_CLASS:
        classes = defaultdict(list)
        for member in members:
            classes[re.sub(pattern, "", member.path.stem)].append(member)
        if "" not in classes and 2 <= len(classes) <= 0.7 * len(members):
            return classes
    return {}


def _upright_size(image: Image.Image, limits: Limits) -> tuple[int, int]:
    if image.width * image.height > limits.features:  # asking a PNG for its orientation decodes it
        return image.height, image.width
    on_its_side = image.getexif().get(ExifTags.Base.Orientation) in (5, 6, 7, 8)
    return (image.width, image.height) if on_its_side else (image.height, image.width)


def _is_grey(image: Image.Image) -> bool:
    if image.mode != "P" or image.palette is None:
        return image.mode in _GREY
    swatch = Image.new("P", (1, 1))  # the picture's own getpalette would decode it
    swatch.putpalette(image.palette.palette, image.palette.rawmode or image.palette.mode)
    return not np.ptp(np.reshape(swatch.getpalette() or [], (-1, 3)), axis=1).any()


def _check_room(count: int, size: tuple[int, int], depth: int, limits: Limits) -> None:
    try:
        limits.check_shape(count, math.prod(size) * depth)
    except TooLarge as error:
        side = math.isqrt(min(limits.features, limits.values // count) // depth)
        raise TooLarge(
            f"with {counted(count, 'picture')} of {size[1]} × {size[0]} pixels, {error}; "
            f"resize the pictures to at most {side} × {side}"
        ) from None
    require_memory(count * (18 * math.prod(size) * depth + 300), "reading the pictures")


def _described(member: Member, shape: Sequence[int]) -> str:
    return f"{quoted(member.path, 80)} is {shape[1]} × {shape[0]}"


def _pixels(image: Image.Image, colours: int, member: Member) -> tuple[NDArray, bool]:
    """Unsigned integers of shape (height, width, colours), and whether any were transparent."""
    if image.mode[0] in "IF":
        values = np.asarray(image)
        if image.mode == "F" or values.min() < 0 or values.max() >= 2**16:
            raise _Unfit(f"{quoted(member.path, 80)} has 32-bit pixels of unknown range; save them as npz")
        return values.astype(np.uint16)[..., None], False
    transparent = False
    if "A" in image.getbands() or "transparency" in image.info:
        image = image.convert("RGBA")
        transparent = np.asarray(image)[..., 3].min() < 255
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    return np.atleast_3d(np.asarray(image.convert("RGB" if colours == 3 else "L"))), bool(transparent)


def _report_unreadable(names: list[str], sound: int, reading: Reading) -> None:
    if not sound:
        raise ValueError(f"no picture can be read, starting with {names[0]}")
    if names and not reading.options.drop_bad_rows:
        cause = f"{listed(names)} cannot be read as a picture; {sound:,} of {sound + len(names):,} can"
        raise Doubt(cause, "drop_bad_rows", names[:50])
    reading.note(f"Dropped {counted(len(names), 'unreadable picture')}", names)
