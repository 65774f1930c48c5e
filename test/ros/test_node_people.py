import itertools

from std_srvs.srv import Trigger
from street import Walker, picture

from kbf_msgs.msg import ObjectArray


def test_the_preset_finds_people_and_follows_only_the_one_who_is_picked(start, people_networks):
    with start({"apply_preset": "people", "network.folder": str(people_networks)}) as rig:
        objects, numbers = rig.listen(ObjectArray, "~/objects"), itertools.count()

        def step():
            rig.step(picture(next(numbers), Walker(0, 10), Walker(1, 150)))
            return rig.latest(objects)

        refusal = rig.call(Trigger, "~/pick_person")
        assert not refusal.success and "no image has arrived" in refusal.message
        rig.wait(lambda: [one.status for one in step().objects] == ["tracking"] * 2)
        assert step().followed_id == 0
        assert rig.call(Trigger, "~/pick_person").success
        tracks = rig.step(picture(0, Walker(0, 10), Walker(1, 150))).tracks
        (in_front,) = (track.id for track in tracks if abs(track.box.x - 150) < 3)
        assert step().followed_id == in_front
